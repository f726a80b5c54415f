// Bytecode, IR and instructions side by side. A click on a line marks all from the same place.

function instructionRow(instruction) {
  const { offset, text, target, marked, address, bytes } = instruction;
  const comment = [target, instruction.patch_site && 'patch site'].filter(Boolean).join(', ');
  return hinted(el(marked ? 'div.fault' : 'div', el('span.faint', offsetText(offset)), '  ', text,
    comment && el('span.faint', `  ; ${comment}`), marked && el('b', `  \u2190 ${marked}`)),
  `${address}: ${bytes}`);
}

function faultOrigin(chapter) {
  return chapter.code.find(instruction => instruction.marked)?.origin ?? -1;
}

// Every place that the plug-in mentioned, by function: the compiled one, then those inlined.
function bytecodeRows(chapter) {
  const functions = new Map();
  for (const place of chapter.places) {
    if (!functions.has(place.function))
      functions.set(place.function, new Map());
    if (!functions.get(place.function).has(place.key))
      functions.get(place.function).set(place.key, place);
  }
  return [...functions].map(([name, places]) => el('section',
    hinted(el('h3', name || '??'), name),
    [...places.values()].sort((one, other) => one.bytecode_index - other.bytecode_index ||
      one.line - other.line)
      .map((place, i, sorted) => {
        const line = place.line > 0 && place.line !== sorted[i - 1]?.line ? `line ${place.line}`
          : '';
        const index = place.bytecode_index >= 0 ? `${place.bytecode_index}:` : '';
        return withProperties(el('div', el('span.faint', line.padEnd(9), index.padStart(5), ' '),
          place.bytecode), { place });
      })));
}

function codeRows(chapter, instructions) {
  return instructions.map(instruction => {
    const row = withProperties(instructionRow(instruction),
      { place: chapter.places[instruction.origin] });
    const into = chapter.first_difference - instruction.offset;
    if (into >= 0 && into < instruction.bytes.length / 2)
      row.append(el('b.difference', '  \u2190 first difference'));
    return row;
  });
}

function linesColumn(name, heading, rows) {
  return el(`div.column.${name}`, el('div.heading', heading),
    el('div.pane', el('div.lines', rows)));
}

function irColumn(chapter, onChange) {
  const withOrigins =
    chapter.sections.filter(section => section.origins.some(origin => origin >= 0));
  // What several passes show is IR; the rest is bytecode and tables.
  const repeated = withOrigins.filter(section => section.blocks.length || section.before ||
    withOrigins.some(later => later.before === section));
  const sections = repeated.length ? repeated : withOrigins;
  if (!sections.length)
    return null;
  const rowsOf = ({ lines, origins, blocks }) => {
    const starts = new Set(blocks.map(block => block.first));
    return lines.map((line, i) =>
      withProperties(el(starts.has(i) ? 'div.start' : 'div', line),
        { place: chapter.places[origins[i]] }));
  };
  const passes = menu('Pass', sectionLabels(sections), sections.length - 1, index => {
    fill(column.querySelector('.lines'), rowsOf(sections[index]));
    onChange();
  });
  const column = linesColumn('ir', ['IR after ', passes], rowsOf(sections.at(-1)));
  return column;
}

// Marks the rows that come from a place, and more faintly those that were inlined there.
function markColumn(column, place, scrolls) {
  const isSource = column.classList.contains('bytecode');
  const callers = new Set(inliningChain(place.caller).map(caller => caller.key));
  for (const row of column.querySelectorAll('.lines div')) {
    const isOwn = row.place?.key === place.key;
    row.classList.toggle('marked', isOwn);
    row.classList.toggle('related', !isOwn && (isSource ? callers.has(row.place.key)
      : inliningChain(row.place).some(level => level.key === place.key)));
  }
  if (scrolls)
    reveal(column.querySelector('.pane'), ['.marked.fault', '.marked', '.related']
      .map(form => column.querySelector(form)).find(Boolean));
}

function codeView(chapter, detail) {
  let chosen = chapter.places[parseInt(detail)] || chapter.places[faultOrigin(chapter)];
  const status = el('div.footer',
    chapter.places.length ? 'Click a line to mark all that comes from the same place.'
    : 'No source positions were reported.');
  const mark = clicked => {
    if (!chosen)
      return;
    columns.forEach(column => markColumn(column, chosen, column !== clicked));
    fill(status, el('code', positionText(chosen)),
      !view.querySelector('.instructions :is(.marked, .related)') &&
        ' has no instructions of its own');
  };
  const columns = [
    chapter.places.length > 0 && linesColumn('bytecode',
      chapter.places.some(place => place.bytecode_index >= 0) ? 'Bytecode' : 'Source',
        bytecodeRows(chapter)),
    irColumn(chapter, mark),
    chapter.code.length > 0 &&
      linesColumn('instructions', 'Replayed code', codeRows(chapter, chapter.code)),
    chapter.dump_code?.length > 0 &&
      linesColumn('instructions', "The dump's code", codeRows(chapter, chapter.dump_code)),
  ].filter(Boolean);
  if (!columns.length)
    return notice('There is no code, in the dump or from a replay.');
  const view = el('div.columns', columns);
  view.onclick = ({ target }) => {
    const place = target.closest('.lines div')?.place;
    if (place) {
      chosen = target.closest('.bytecode') ? { ...place, caller: null } : place;
      mark(target.closest('.column'));
    }
  };
  queueMicrotask(() => {
    for (const column of columns)
      reveal(column.querySelector('.pane'), column.querySelector('.difference, .fault'));
    mark();
  });
  return [view, status];
}
