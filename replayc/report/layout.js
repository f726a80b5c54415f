// Places a graph in layers, top to bottom. An edge gets a waypoint in each layer that it crosses.

const GAP = { across: 22, down: 38, waypoint: 12, sweeps: 6 };

// Marks the edges that close loops, and returns the nodes in an order in which the rest go forward.
function breakLoops(nodes) {
  const finished = [];
  for (const root of nodes) {
    const path = root.visit ? [] : [root];
    while (path.length) {
      const node = path.at(-1);
      node.visit ??= { next: 0 };
      const edge = node.edges[node.visit.next++];
      if (!edge) {
        node.visit.isDone = true;
        finished.push(path.pop());
      } else if (!edge.to.visit) {
        path.push(edge.to);
      } else {
        edge.isBack = !edge.to.visit.isDone;
      }
    }
  }
  return finished.reverse();
}

function buildLayers(nodes) {
  const layers = [];
  const add = item => {
    (layers[item.rank] ??= []).push(Object.assign(item, { above: [], below: [] }));
    return item;
  };
  for (const node of breakLoops(nodes)) {
    node.rank ??= 0;
    for (const { to, isBack } of node.edges)
      if (!isBack)
        to.rank = Math.max(to.rank ?? 0, node.rank + 1);
  }
  nodes.forEach(add);
  for (const node of nodes) {
    for (const edge of node.edges) {
      // A back edge leaves at the bottom and arrives at the top, so it passes both its ends.
      const [first, last] = edge.isBack ? [edge.to.rank, node.rank]
        : [node.rank + 1, edge.to.rank - 1];
      edge.waypoints = [];
      for (let rank = first; rank <= last; rank++)
        edge.waypoints.push(add({ rank, width: 0, height: 0 }));
      const chain = edge.isBack ? edge.waypoints : [node, ...edge.waypoints, edge.to];
      chain.slice(1).forEach((lower, i) => {
        lower.above.push(chain[i]);
        chain[i].below.push(lower);
      });
      if (edge.isBack) {
        chain[0].beside = edge.to;
        chain.at(-1).beside = node;
      }
    }
  }
  return layers;
}

// Puts each item of a layer as near to where it wants to be as order and spacing allow.
function settle(layer) {
  const runs = [];
  let offset = 0;
  layer.forEach((item, i) => {
    const left = layer[i - 1];
    if (left)
      offset += (left.width + item.width) / 2 +
        (left.width && item.width ? GAP.across : GAP.waypoint);
    item.offset = offset;
    const run = { sum: item.wish - offset, size: 1 };
    while (runs.length && runs.at(-1).sum / runs.at(-1).size > run.sum / run.size) {
      const merged = runs.pop();
      run.sum += merged.sum;
      run.size += merged.size;
    }
    runs.push(run);
  });
  let next = 0;
  for (const run of runs)
    for (const item of layer.slice(next, next += run.size))
      item.x = run.sum / run.size + item.offset;
}

function sweep(layers, side) {
  for (const layer of layers) {
    for (const item of layer) {
      const near = item[side];
      item.wish = near.length ? near.reduce((sum, one) => sum + one.x, 0) / near.length
        : item.x ?? 0;
    }
    for (const item of layer)
      if (item.beside && !item[side].length)
        item.wish = item.beside.wish + item.beside.width / 2 + GAP.waypoint;
    settle(layer.sort((one, other) => one.wish - other.wish));
  }
}

// Takes nodes of { width, height, edges: [{ to }] }. Gives nodes and waypoints x (their middle),
// top and bottom (their layer's), and returns the size of the whole.
function layOut(nodes) {
  const layers = buildLayers(nodes);
  for (let i = 0; i < GAP.sweeps; i++) {
    sweep(layers, 'above');
    sweep([...layers].reverse(), 'below');
  }
  sweep(layers, 'above');
  const items = layers.flat();
  const left = items.reduce((least, item) => Math.min(least, item.x - item.width / 2), Infinity);
  let top = GAP.down, width = 0;
  for (const layer of layers) {
    const bottom = top + layer.reduce((most, item) => Math.max(most, item.height), 0);
    for (const item of layer) {
      Object.assign(item, { x: item.x - left + GAP.across, top, bottom });
      width = Math.max(width, item.x + item.width / 2 + GAP.across);
    }
    top = bottom + GAP.down;
  }
  return { width, height: top };
}
