// The list of all compilations, which is searched and sorted whole and shown a page at a time.

const ROWS_ON_PAGE = 200;

const rows = JSON.parse(document.getElementById('rows').textContent).map(
  ([label, address, size, level, state, name, remark], order) =>
    ({ label, address, size, level, state, name, remark, order }));

const COLUMNS = [
  { title: 'Id', form: 'td', key: row => row.order, cell: row => compilationLink(row.label) },
  { title: 'Address', form: 'td', key: row => row.address.padStart(18), cell: row => row.address },
  { title: 'Size', form: 'td.number', key: row => row.size, cell: row => row.size },
  { title: 'Level', form: 'td.number', key: row => row.level, cell: row => row.level },
  { title: 'State', form: 'td', key: row => row.state, cell: row => row.state },
  {
    title: 'Name', form: 'td.name.wide', key: row => row.name,
    cell: row => [row.name, row.remark && el('span.faint', ` (${row.remark})`)],
  },
];

// A word is an id, an address inside the code, or a part of the name or the state.
function rowTest(word) {
  if (/^id:\d+(@\d+)?$/.test(word))
    return row => row.label === word || row.label.startsWith(word + '@');
  const hasText = row => (row.text ??= `${row.name} ${row.state} ${row.remark}`.toLowerCase())
    .includes(word);
  if (!/^(0x[0-9a-f]+|[0-9a-f]{8,})$/.test(word))
    return hasText;
  const address = BigInt(word.startsWith('0x') ? word : '0x' + word);
  return row => {
    const offset = address - BigInt(row.address);
    return (offset >= 0 && offset < row.size) || hasText(row);
  };
}

function listView() {
  let words = [], column = COLUMNS[0], direction = 1, first = 0, found = rows;
  const table = el('table.list'), pane = el('div.pane', table), status = el('span.status');
  const turn = step => () => {
    first += step;
    draw();
  };
  const previous = button('Previous', turn(-ROWS_ON_PAGE)),
    next = button('Next', turn(ROWS_ON_PAGE));

  function heading(own) {
    const cell = el(own.form.replace('td', 'th'), button(own.title, () => {
      direction = own === column ? -direction : 1;
      column = own;
      search();
      table.querySelector('[aria-sort] button').focus();
    }));
    if (own === column)
      cell.ariaSort = direction > 0 ? 'ascending' : 'descending';
    return cell;
  }

  function draw() {
    const page = found.slice(first, first + ROWS_ON_PAGE);
    fill(table, el('thead', el('tr', COLUMNS.map(heading))), el('tbody', page.map(row =>
      el(facts.triage?.label === row.label ? 'tr.fault' : 'tr',
        COLUMNS.map(({ form, cell }) => el(form, cell(row)))))));
    fill(status, found.length > page.length && `${first + 1} to ${first + page.length} of `,
      count(found.length, 'compilation'));
    previous.disabled = !first;
    next.disabled = first + page.length >= found.length;
    pane.scrollTop = 0;
  }

  function search() {
    const tests = words.map(rowTest);
    found = rows.filter(row => tests.every(test => test(row))).sort((one, other) => {
      const left = column.key(one), right = column.key(other);
      return direction * ((left > right) - (left < right));
    });
    first = 0;
    draw();
  }

  draw();
  return el('div.view', el('header', el('h1', 'Compilations'),
    el('p.faint', 'Those with a link are in this page. For another, run ',
      el('code', 'replayc report DUMP id:N -o FILE'), '.')),
  el('div.tools', searchBox('Name, state, id:N or an address', typed => {
    words = typed;
    search();
  }), previous, next, status), pane);
}
