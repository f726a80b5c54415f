// The passes: what each decided, and its text beside the text before it.

const DIFF_CONTEXT = 3;
const OPEN_DECISIONS = 12;

const isSilent = pass => !pass.decisions.length && !pass.sections.length;

// A pass may show one subject twice, and then the last is its result.
function resultsOf(pass) {
  return pass.sections.filter(section => !pass.sections.some(later => later.before === section));
}

function diffOf(section) {
  return section.diff ??= diffLines(section.before.lines, section.lines);
}

function changeCounts(pass) {
  const changed = resultsOf(pass).filter(section => section.before).flatMap(diffOf)
    .filter(line => !line.same);
  const [removed, added] =
    ['old', 'now'].map(side => changed.filter(line => line[side] !== undefined).length);
  return [removed > 0 && el('span.minus', `\u2212${removed}`),
    added > 0 && el('span.plus', `+${added}`)];
}

function diffRow(line) {
  const [old, now] = line.edited ? diffWords(line.old, line.now) : [line.old, line.now];
  const cell = (text, change) =>
    el(`td.${line.same ? 'same' : text === undefined ? 'absent' : change}`, text);
  return el('tr', cell(old, 'removed'), cell(now, 'added'));
}

function foldedRow(lines) {
  const unfold = () => row.replaceWith(appendAll(new DocumentFragment(), lines.map(diffRow)));
  const cell = el('td', button(count(lines.length, 'unchanged line'), unfold));
  const row = el('tr.fold', withProperties(cell, { colSpan: 2 }));
  return row;
}

function diffRows(lines) {
  const shown = [];
  for (let start = 0, end; start < lines.length; start = end) {
    for (end = start + 1; end < lines.length && lines[end].same === lines[start].same;)
      end++;
    const from = start && start + DIFF_CONTEXT, to = end < lines.length ? end - DIFF_CONTEXT : end;
    if (lines[start].same && to - from > DIFF_CONTEXT)
      shown.push(lines.slice(start, from).map(diffRow), foldedRow(lines.slice(from, to)),
        lines.slice(to, end).map(diffRow));
    else
      shown.push(lines.slice(start, end).map(diffRow));
  }
  return shown;
}

function diffView(section) {
  const name = passName(section.pass);
  return [el('h2.name', section.subject), el('table.diff',
    el('tr', el('th', `before ${name}`), el('th', `after ${name}`)), diffRows(diffOf(section)))];
}

// Changes come first, and then the other texts are closed.
function sectionsView(pass) {
  const sections = resultsOf(pass), compared = sections.filter(section => section.before);
  const plainView = ({ title, lines }) => withProperties(
    el('details', el('summary.name', el('b', title || 'text')),
      el('div.lines.boxed', lines.map(line => el('div', line)))),
    { open: !compared.length });
  return [compared.map(diffView), sections.filter(section => !section.before).map(plainView)];
}

function decisionsView(chapter, pass) {
  const row = ({ text, origin }) => {
    const place = chapter.places[origin];
    const where = place && link(`${chapter.label}/code/${origin}`, placeText(place) || 'here');
    return el('tr', el('td', place && hinted(where, positionText(place))),
      el('td.name.wide', text));
  };
  return pass.decisions.length > 0 && withProperties(el('details',
    el('summary', el('b', count(pass.decisions.length, 'decision'))),
    el('table.decisions', pass.decisions.map(row))),
  { open: pass.decisions.length <= OPEN_DECISIONS || !pass.sections.length });
}

function passesView(chapter, detail) {
  const { passes, crash } = chapter;
  if (!passes.length)
    return notice(chapter.verdict ? 'The replay reported no passes.'
      : 'Passes come from a replay.');
  const crashed = crash && passes.at(-1);
  const pass = passes[parseInt(detail)] || crashed || passes.find(one => one.name) || passes[0];
  const steps = el('div.steps', passes.map((one, index) => withProperties(
    link(`${chapter.label}/passes/${index}`,
      hinted(el(isSilent(one) ? 'span.label.faint' : 'span.label', passName(one)), passName(one)),
      one === crashed ? el('span.minus', 'crashed') : changeCounts(one)),
    { ariaCurrent: one === pass ? 'step' : null })));
  steps.onscroll = () => chapter.stepsScroll = steps.scrollTop;
  queueMicrotask(() => {
    steps.scrollTop = chapter.stepsScroll || 0;
    reveal(steps, steps.querySelector('[aria-current]'));
  });
  return el('div.columns', steps, el('div.pane.padded',
    pass === crashed && el('p.notice.bad', chapter.explanation),
    decisionsView(chapter, pass), sectionsView(pass),
    isSilent(pass) && notice('This pass reported nothing.')));
}
