// The navigation. The address after # names the view, so that a ticket can point to one.

const VIEWS = {
  triage: { title: 'Triage', build: triageView },
  threads: { title: 'Backtraces', build: threadsView, total: facts.threads?.length },
  list: { title: 'Compilations', build: listView, total: rows.length },
};

// Leaves the package and the signature out of a name such as a/b/C.f(I)V.
function shortName(name) {
  return /^(?:[\w$]+\/)*([\w$]+\.[\w$<>]+)\(/.exec(name)?.[1] ?? name;
}

function navigation(present, tab) {
  const entry = (name, route, ...content) =>
    withProperties(link(route, content), { ariaCurrent: name === present ? 'page' : null });
  return [
    el('div.brand', el('b', 'replayc report'),
      hinted(el('div.faint.label', facts.dump), facts.dump)),
    Object.entries(VIEWS).map(([name, { title, total }]) =>
      entry(name, name, el('span.label', title), el('span.faint', total?.toLocaleString('en')))),
    facts.chapters.length > 0 && el('h2', 'In full'),
    facts.chapters.map(({ label, name }) => hinted(entry(label, `${label}/${tab || 'code'}`,
      el('span.label', shortName(name)),
      el(label === facts.triage?.label ? 'span.minus' : 'span.faint', label)), name)),
    facts.left_out > 0 &&
      el('p.faint', `${count(facts.left_out, 'more compilation')} did not fit.`),
  ];
}

const nav = el('nav'), main = el('main');

function show() {
  const [name, tab, detail] = location.hash.slice(1).split('/'), chapter = chapterOf(name);
  const present = chapter || Object.hasOwn(VIEWS, name) ? name : 'triage', view = VIEWS[present];
  fill(nav, navigation(present, tab));
  fill(main, chapter ? chapterView(chapter, tab, detail) : view.element ??= view.build());
}

document.title = visible(`${facts.triage?.signature ?? facts.dump} - replayc report`);
document.body.append(nav, main);
addEventListener('hashchange', show);
show();
