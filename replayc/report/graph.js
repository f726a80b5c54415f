// Draws the control-flow graph of a pass, or of the machine code.

const BOX = { character: 6.7, line: 14, padding: 7, columns: 52, lines: 12 };
const MOST_BLOCKS_WITH_TEXT = 40;

function boxLines(lines) {
  const shown = lines.slice(0, BOX.lines).map(line => {
    const text = visible(line.trim().replace(/\s+/g, ' '));
    return text.length > BOX.columns ? text.slice(0, BOX.columns - 1) + '\u2026' : text;
  });
  if (lines.length > BOX.lines)
    shown[BOX.lines - 1] = `\u2026 ${lines.length - BOX.lines + 1} more lines`;
  return shown;
}

function graphNodes(section, withText) {
  const nodes = section.blocks.map((block, i) => {
    const span = [block.first, section.blocks[i + 1]?.first], lines = section.lines.slice(...span);
    const shown = boxLines(withText && lines.length ? lines : [block.name]);
    return {
      name: block.name, lines, shown, origins: section.origins.slice(...span),
      width: Math.max(...shown.map(line => line.length)) * BOX.character + 2 * BOX.padding,
      height: shown.length * BOX.line + 2 * BOX.padding,
    };
  });
  const named = new Map(nodes.map(node => [node.name, node]));
  nodes.forEach((node, i) => {
    node.edges = [...new Set(section.blocks[i].edges)].filter(name => named.has(name))
      .map(name => ({ to: named.get(name) }));
  });
  return nodes;
}

// Where an edge meets a box: towards its next point, so that edges fan out and do not cross there.
function portOf(node, towards) {
  const reach = node.width / 2 - BOX.padding;
  return node.x + Math.max(-reach, Math.min(reach, (towards.x - node.x) / 2));
}

function edgePath(from, { to, waypoints, isBack }) {
  const passed = isBack ? [...waypoints].reverse() : waypoints, bend = GAP.down / 2;
  let x = portOf(from, passed[0] || to), y = from.bottom, heading = 1;
  let path = `M${x},${from.top + from.height}V${y}`;
  const curveTo = (nextX, nextY, nextHeading) => {
    path += `C${x},${y + heading * bend} ${nextX},${nextY - nextHeading * bend} ${nextX},${nextY}`;
    [x, y, heading] = [nextX, nextY, nextHeading];
  };
  for (const point of passed) {
    curveTo(point.x, isBack ? point.bottom : point.top, isBack ? -1 : 1);
    y = isBack ? point.top : point.bottom;
    path += `V${y}`;
  }
  curveTo(portOf(to, passed.at(-1) || from), to.top - 6, 1);
  return svg('path', {
    d: path + `V${to.top}`, class: isBack ? 'edge back' : 'edge', 'marker-end': 'url(#arrow)',
    'data-from': from.name, 'data-to': to.name,
  });
}

function drawBox(node, holdsFault) {
  return svg('g', {
    class: holdsFault ? 'block fault' : 'block', 'data-name': node.name,
    transform: `translate(${node.x - node.width / 2},${node.top})`,
  }, svg('title', {}, new Text(node.lines.map(visible).join('\n'))),
  svg('rect', { width: node.width, height: node.height, rx: 4 }),
  node.shown.map((line, i) =>
    svg('text', { x: BOX.padding, y: BOX.padding + (i + 0.78) * BOX.line }, line)));
}

function drawGraph(section, withText, fault) {
  const nodes = graphNodes(section, withText), { width, height } = layOut(nodes);
  const arrow = svg('marker', {
    id: 'arrow', viewBox: '0 0 8 8', refX: 8, refY: 4, markerWidth: 6, markerHeight: 6,
    orient: 'auto',
  }, svg('path', { d: 'M0,0L8,4L0,8z' }));
  return svg('svg', { class: 'graph', viewBox: `0 0 ${width} ${height}`, width, height }, arrow,
    nodes.map(node => node.edges.map(edge => edgePath(node, edge))),
    nodes.map(node => drawBox(node, fault >= 0 && node.origins.includes(fault))));
}

// Cuts the code into blocks at its jumps, which takes nothing from the plug-in.
function machineSection(code) {
  const JUMPS = /^(j\w+|b|b\.\w+|[ct]bn?z) /, STOPS = /^(jmp|b|br|ret\w*|ud2|int3|hlt|brk)( |$)/;
  const targetOf = ({ text, target }) => JUMPS.test(text) && target;
  const targets = new Set(code.map(targetOf)), blocks = [], lines = [], origins = [];
  code.forEach((instruction, i) => {
    const name = offsetText(instruction.offset), last = code[i - 1]?.text;
    if (!i || targets.has(name) || JUMPS.test(last) || STOPS.test(last)) {
      if (i && !STOPS.test(last))
        blocks.at(-1).edges.push(name);
      blocks.push({ name, first: lines.length, edges: [] });
      lines.push(name);
      origins.push(-1);
    }
    if (targetOf(instruction))
      blocks.at(-1).edges.push(instruction.target);
    lines.push([instruction.text, instruction.target].filter(Boolean).join(' ; '));
    origins.push(instruction.origin);
  });
  return { blocks, lines, origins };
}

function graphView(chapter) {
  const sections = chapter.sections.filter(section => section.blocks.length);
  const labels = sectionLabels(sections), first = Math.max(sections.length - 1, 0);
  const code = chapter.code.length ? chapter.code : chapter.dump_code;
  if (code?.length) {
    sections.push(machineSection(code));
    labels.push('machine code');
  }
  if (!sections.length)
    return notice('There is no code, and the replay reported no basic blocks.');
  let section = sections[first], scale = 1;
  const pane = el('div.pane.canvas'), status = el('span.status');
  const text = withProperties(el('input'),
    { type: 'checkbox', checked: section.blocks.length <= MOST_BLOCKS_WITH_TEXT, onchange: draw });
  const size = () => pane.firstChild.viewBox.baseVal;

  function zoom(to) {
    const middle = (pane.scrollLeft + pane.clientWidth / 2) / scale;
    scale = to;
    pane.firstChild.setAttribute('width', size().width * scale);
    pane.firstChild.setAttribute('height', size().height * scale);
    pane.scrollLeft = middle * scale - pane.clientWidth / 2;
  }

  function fit() {
    zoom(0.98 * Math.min(1, pane.clientWidth / size().width, pane.clientHeight / size().height));
  }

  function draw() {
    const fault = faultOrigin(chapter);
    fill(pane, drawGraph(section, text.checked, fault));
    zoom(scale);
    pane.querySelector('.block').scrollIntoView({ block: 'nearest', inline: 'center' });
    fill(status, count(section.blocks.length, 'block'), '. Dashed edges close loops.',
      pane.querySelector('.fault') && ' Red blocks come from the place of the fault.');
  }

  queueMicrotask(draw);
  return [el('div.tools',
    el('label', 'Stage ', menu('Stage', labels, first, index => {
      section = sections[index];
      draw();
    })),
    el('label', text, ' Show the text'),
    button('Smaller', () => zoom(scale / 1.3)), button('Larger', () => zoom(scale * 1.3)),
    button('Fit', fit),
    status), pane];
}
