// Builds elements. All text goes through here, and only ever becomes text nodes.

const SVG = 'http://www.w3.org/2000/svg';

// Controls, and the characters that reorder text, are spelled out as on a terminal.
function visible(text) {
  return String(text).replace(
    /[\x00-\x08\x0a-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g, c => {
      const digits = c.charCodeAt(0).toString(16);
      return digits.length > 2 ? '\\u' + digits.padStart(4, '0')
        : '\\x' + digits.padStart(2, '0');
    });
}

function appendAll(parent, children) {
  for (const child of children) {
    if (Array.isArray(child))
      appendAll(parent, child);
    else if (child instanceof Node)
      parent.append(child);
    else if (child || child === 0)
      parent.append(visible(child));
  }
  return parent;
}

function fill(parent, ...children) {
  parent.replaceChildren();
  return appendAll(parent, children);
}

// el('td.number.faint', children...). Children may be nested in arrays, and false ones are skipped.
function el(form, ...children) {
  const [tag, ...classes] = form.split('.');
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  return appendAll(element, children);
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes))
    element.setAttribute(name, value);
  return appendAll(element, children);
}

const withProperties = Object.assign;
const hinted = (element, hint) => withProperties(element, { title: visible(hint) });
const link = (route, ...children) => withProperties(el('a', children), { href: '#' + route });
const button = (label, onclick) => withProperties(el('button', label), { onclick });
const notice = text => el('p.notice', text);
const count = (number, noun) => `${number.toLocaleString('en')} ${noun}${number === 1 ? '' : 's'}`;
const offsetText = offset => '+' + offset.toString(16).padStart(4, '0');

function searchBox(placeholder, onChange) {
  const box = withProperties(el('input'), { type: 'search', placeholder, ariaLabel: placeholder });
  box.oninput = () => onChange(box.value.toLowerCase().split(/\s+/).filter(Boolean));
  return box;
}

function menu(name, labels, selected, onChange) {
  const select = el('select', labels.map(label => el('option', label)));
  select.onchange = () => onChange(select.selectedIndex);
  return withProperties(select, { selectedIndex: selected, ariaLabel: name });
}

// Takes pairs of a label and its value, and skips those without a value.
function fields(pairs) {
  return el('dl', pairs.filter(pair => pair[1]).map(([label, value]) =>
    [el('dt', label), el('dd', value)]));
}

// Returns such as "A.java:3 @7", for a place as replayc's JSON has it.
function placeText({ file = '', line = 0, bytecode_index: index = -1 }) {
  const source = line > 0 ? (file ? `${file}:${line}` : `line ${line}`) : file;
  return [source, index >= 0 && '@' + index].filter(Boolean).join(' ');
}

// Scrolls a pane, and not the page, until a row of it is in view.
function reveal(pane, row) {
  if (!row)
    return;
  const outer = pane.getBoundingClientRect(), inner = row.getBoundingClientRect();
  if (inner.top < outer.top + 2 * inner.height || inner.bottom > outer.bottom)
    pane.scrollTop += inner.top - outer.top - outer.height / 3;
}
