// The triage and the backtraces.

const facts = JSON.parse(document.getElementById('facts').textContent);
const chapterOf = label => facts.chapters.find(chapter => chapter.label === label);
const isManaged = frame => frame.jit || frame.interpreted;
const FRAMES_IN_TRIAGE = 10;

function compilationLink(label) {
  return chapterOf(label) ? link(`${label}/code`, label) : label;
}

function frameKind(frame) {
  if (frame.inlined)
    return 'inlined';
  if (frame.interpreted)
    return 'interpreted';
  if (frame.jit)
    return [frame.freed ? 'freed ' : 'compiled ', compilationLink(frame.label)];
  return frame.module;
}

function localRows(frame) {
  const row = (...content) =>
    el('tr.local', el('td'), withProperties(el('td', content), { colSpan: 4 }));
  return [
    frame.locals_as_of && frame.locals.length > 0 &&
      row(el('span.faint', `as they were at ${placeText(frame.locals_as_of)}:`)),
    (frame.locals || []).map(local => row(
      el('span.faint', local.type), ' ', local.name, ' = ',
      local.unavailable ? el('span.faint', local.unavailable) : el('b', local.value),
      ' ', local.description)),
  ];
}

function frameRows(frame, faulted) {
  const remark = text => el('tr', el('td'), withProperties(el('td.faint', text), { colSpan: 4 }));
  return [
    el(`tr.${isManaged(frame) ? 'managed' : 'native'}.${faulted ? 'fault' : ''}`,
      el('td.number', frame.number), el('td.name', frame.function),
      el('td.name', placeText(frame)),
      el('td', frameKind(frame), frame.guessed && ' (guessed)'),
      el('td.faint', !frame.interpreted && frame.pc)),
    localRows(frame),
    frame.folded > 0 && remark(`the last ${count(frame.period, 'frame')} again, ` +
      count(frame.folded / frame.period, 'more time')),
  ];
}

function faultingFrame(thread) {
  return thread.frames.slice(thread.first_fault).find(frame => !frame.interpreted);
}

function frameTable(thread, frames) {
  const crashed = thread === facts.threads[0] && facts.triage.signal;
  const faulted = crashed && faultingFrame(thread);
  return el('table.frames',
    el('tr', el('th.number', '#'),
      ['Function', 'Source', 'Code', 'Address'].map(name => el('th', name))),
    frames.map(frame => frameRows(frame, frame === faulted)));
}

// The frames nearest the fault, and beyond them those of the JIT's language.
function tellingFrames(thread) {
  const frames = thread.frames.slice(thread.first_fault);
  if (!frames.some(isManaged))
    return frames.slice(0, FRAMES_IN_TRIAGE);
  const nearest = isManaged(frames[0]) ? 1 : FRAMES_IN_TRIAGE / 2;
  return frames.filter((frame, i) => i < nearest || isManaged(frame)).slice(0, FRAMES_IN_TRIAGE);
}

function faultExcerpt(chapter) {
  const CONTEXT = 4;
  const code = chapter && (chapter.dump_code || chapter.code);
  const at = code ? code.findIndex(instruction => instruction.marked) : -1;
  return at >= 0 && [
    el('h2', 'The code'),
    el('div.lines.boxed', code.slice(Math.max(at - CONTEXT, 0), at + CONTEXT + 1)
      .map(instructionRow)),
    el('p', link(`${chapter.label}/code`, 'See it with its bytecode and IR')),
  ];
}

function crashFields(triage) {
  const chapter = chapterOf(triage.label), thread = facts.threads[0];
  const where = faultingFrame(thread);
  return [
    ['Signal', triage.signal_text && [`${triage.signal_text} in thread ${triage.tid}`,
      triage.handled && `; its handler ended in ${triage.last_signal_text}`]],
    ['Where', where && el('code', where.function, placeText(where) && ' at ' + placeText(where))],
    ['Compilation',
      triage.label && el('code', compilationLink(triage.label), ' ', triage.compilation.name)],
    ['Called from', triage.called_from && el('code', triage.called_from.name)],
    ['Replay', chapter ? verdictText(chapter) : triage.verdict],
    ['Reproduces', 'reproduces' in triage && (triage.reproduces ? 'yes' : 'no')],
    ['Signature', el('code', triage.signature)],
    ['Next', el('code', triage.next)],
  ];
}

function triageView() {
  const { triage } = facts;
  const answer = triage ? triage.answer_text
    : 'the dump has no threads, so nothing says what crashed';
  return el('div.sheet',
    el('h1', answer[0].toUpperCase() + answer.slice(1)),
    triage && [
      fields(crashFields(triage)),
      faultExcerpt(chapterOf(triage.label)),
      el('h2', `Thread ${triage.tid}`),
      frameTable(facts.threads[0], tellingFrames(facts.threads[0])),
      el('p', link('threads', 'See all frames of all threads')),
    ],
    el('h2', 'The dump'),
    fields([
      ['File', el('code', facts.dump)],
      ['Process', `${facts.process || 'unknown'}, pid ${facts.pid}, ${facts.arch}`],
      ...facts.anchors.map(anchor => ['Compiler', `${anchor.compiler}, build ${anchor.build}`]),
      ['Replayed by', facts.plugin],
      ...facts.lacks.map(lack => ['Lacks', [lack.what, el('div.faint', lack.effect)]]),
      ['Written by', `replayc ${facts.version}`],
    ]));
}

// A thread's frames are built when it is opened, as there may be thousands of threads.
function threadDetails(thread, index) {
  const top = thread.frames.find(isManaged) || thread.frames[0];
  const details = el('details', el('summary', el('b', `Thread ${thread.tid}`),
    !index && facts.triage.signal_text && [' ', el('span.badge.bad', facts.triage.signal_text)],
    ' ', el('code.faint', top && top.function)));
  const build = () => {
    details.ontoggle = null;
    appendAll(details, [frameTable(thread, thread.frames),
      thread.lost && notice(`The stack is lost here: ${thread.lost}`)]);
  };
  if (index)
    return withProperties(details, { ontoggle: build });
  build();
  return withProperties(details, { open: true });
}

function threadsView() {
  return el('div.sheet', el('h1', 'Backtraces'),
    facts.threads ? facts.threads.map(threadDetails) : notice('The dump has no threads.'));
}
