// What the views of one compilation share, and the view of its inputs.

// Turns a chapter's indexes into texts and places, once.
function unpack(chapter) {
  if (chapter.sections)
    return;
  const { texts } = chapter, places = [], latest = new Map();
  for (const [name, file, bytecode, line, index, caller] of chapter.places) {
    places.push({
      function: texts[name], file: texts[file], bytecode: texts[bytecode], line,
      bytecode_index: index, caller: places[caller], key: `${name} ${line} ${index}`,
    });
  }
  chapter.places = places;
  chapter.sections = chapter.passes.flatMap(pass => pass.sections.map(section => {
    // What follows a comma in a title only says when, as in "main, after".
    section.subject = section.title.split(', ')[0];
    section.before = latest.get(section.subject);
    section.pass = pass;
    section.lines = section.lines.map(index => texts[index]);
    latest.set(section.subject, section);
    return section;
  }));
}

const passName = pass => pass.name ?? 'start';

// Names sections in a menu: by pass, and by title where that is not the same for all.
function sectionLabels(sections) {
  const differ = sections.some(section => section.title !== sections[0].title);
  return sections.map(({ pass, title }) => passName(pass) + (differ ? `: ${title}` : ''));
}

function inliningChain(place) {
  const chain = [];
  for (; place; place = place.caller)
    chain.push(place);
  return chain;
}

function positionText(place) {
  return inliningChain(place).map(level => `${level.function} at ${placeText(level)}`)
    .join(', inlined in ');
}

function verdictText(chapter) {
  if (!chapter.verdict)
    return [el('span.badge.bad', 'not replayed'), " the compiler's plug-in was not at hand"];
  return [el(`span.badge.${chapter.status ? 'bad' : 'good'}`, chapter.verdict), ' ',
    chapter.explanation];
}

function inputsView(chapter) {
  const body = el('tbody');
  const all = [...chapter.settings.map(input => ({ ...input, isSetting: true })),
    ...chapter.inputs];
  const draw = words => fill(body, all.filter(input => {
    const text = [input.kind, ...input.arguments, input.value].join(' ').toLowerCase();
    return words.every(word => text.includes(word));
  }).map(input => el('tr', el('td', input.kind), el('td.name', el('b', input.value)),
    el('td.name.wide',
      input.isSetting ? el('span.faint', 'system configuration') : input.arguments.join(', ')))));
  draw([]);
  return [
    el('div.tools', searchBox('Kind, value or argument', draw), el('span.status',
      `${count(chapter.inputs.length, 'input')} recorded; ${chapter.original_defaults} more had ` +
      'the default value, which is not stored')),
    el('div.pane', el('table.list',
      el('thead', el('tr', ['Kind', 'Value', 'Of'].map(name => el('th', name)))), body)),
  ];
}

function chapterView(chapter, tab, detail) {
  const tabs = { inputs: inputsView, passes: passesView, graph: graphView, code: codeView };
  const shown = Object.hasOwn(tabs, tab) ? tab : 'code';
  unpack(chapter);
  const summary = [
    `level ${chapter.level}`, chapter.state, chapter.gave_up,
    chapter.size && `${count(chapter.size, 'byte')} at ${chapter.address}`,
  ];
  return el('div.view',
    el('header', el('h1.name', el('span.faint', chapter.label), ' ', chapter.name),
    el('p', verdictText(chapter), el('span.faint', ' \u00b7 ', summary.filter(Boolean).join(', '))),
    chapter.cut && notice('The diagnostics were too long, and their end is left out.')),
  el('div.tabs', Object.keys(tabs).map(name => withProperties(
    link(`${chapter.label}/${name}`, name[0].toUpperCase() + name.slice(1)),
    { ariaCurrent: name === shown ? 'page' : null }))),
  tabs[shown](chapter, detail));
}
