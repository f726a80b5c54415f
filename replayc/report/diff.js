// Compares two sequences of numbers or strings.

const LARGEST_TABLE = 1 << 20;

// Returns the pairs of indexes in a longest common subsequence of two spans.
function commonByTable(old, now, [oldStart, oldEnd, nowStart, nowEnd]) {
  const width = nowEnd - nowStart + 1, lengths = new Uint16Array((oldEnd - oldStart + 1) * width);
  const at = (i, j) => (i - oldStart) * width + j - nowStart, pairs = [];
  for (let i = oldEnd; i-- > oldStart;)
    for (let j = nowEnd; j-- > nowStart;)
      lengths[at(i, j)] = old[i] === now[j] ? lengths[at(i + 1, j + 1)] + 1
        : Math.max(lengths[at(i + 1, j)], lengths[at(i, j + 1)]);
  for (let i = oldStart, j = nowStart; i < oldEnd && j < nowEnd;) {
    if (old[i] === now[j])
      pairs.push([i++, j++]);
    else if (lengths[at(i + 1, j)] >= lengths[at(i, j + 1)])
      i++;
    else
      j++;
  }
  return pairs;
}

// For spans too large for that: the longest chain of items that each side has just once.
function commonUnique(old, now, [oldStart, oldEnd, nowStart, nowEnd]) {
  const index = (items, start, end) => {
    const places = new Map();
    for (let i = start; i < end; i++)
      places.set(items[i], places.has(items[i]) ? -1 : i);
    return places;
  };
  const inNow = index(now, nowStart, nowEnd), tails = [], pairs = [];
  for (const [item, i] of index(old, oldStart, oldEnd)) {
    const j = inNow.get(item) ?? -1;
    if (i < 0 || j < 0)
      continue;
    let low = 0;
    for (let high = tails.length; low < high;) {
      const middle = (low + high) >> 1;
      if (tails[middle].j < j)
        low = middle + 1;
      else
        high = middle;
    }
    tails[low] = { i, j, before: tails[low - 1] };
  }
  for (let link = tails.at(-1); link; link = link.before)
    pairs.push([link.i, link.j]);
  return pairs.reverse();
}

// Returns, for each old index, the new one that has the same item, or -1.
function matchItems(old, now) {
  const matches = new Int32Array(old.length).fill(-1), spans = [[0, old.length, 0, now.length]];
  while (spans.length) {
    let [i, oldEnd, j, nowEnd] = spans.pop();
    while (i < oldEnd && j < nowEnd && old[i] === now[j])
      matches[i++] = j++;
    while (i < oldEnd && j < nowEnd && old[oldEnd - 1] === now[nowEnd - 1])
      matches[--oldEnd] = --nowEnd;
    const area = (oldEnd - i) * (nowEnd - j), isLarge = area > LARGEST_TABLE;
    const pairs = area ? (isLarge ? commonUnique : commonByTable)(old, now, [i, oldEnd, j, nowEnd])
      : [];
    for (const [left, right] of pairs) {
      matches[left] = right;
      if (isLarge)
        spans.push([i, left, j, right]);
      [i, j] = [left + 1, right + 1];
    }
    if (isLarge && pairs.length)
      spans.push([i, oldEnd, j, nowEnd]);
  }
  return matches;
}

// Calls same(old, now) for equal items, and differ(old items, new items) for each run between.
function walkDiff(old, now, same, differ) {
  let i = 0, j = 0;
  const catchUp = (left, right) => {
    if (left > i || right > j)
      differ([i, left], [j, right]);
    [i, j] = [left + 1, right + 1];
  };
  matchItems(old, now).forEach((right, left) => {
    if (right >= 0) {
      catchUp(left, right);
      same(left, right);
    }
  });
  catchUp(old.length, now.length);
}

// Returns rows of { old, now, same }, with texts or undefined. A line that was edited stands beside
// its new form, which is taken to be the one that starts with the same word.
function diffLines(old, now) {
  const lines = [], firstWord = text => text.trimStart().split(/\s/, 1)[0];
  const addChange = (removed, added) => walkDiff(removed.map(firstWord), added.map(firstWord),
    (i, j) => lines.push({ old: removed[i], now: added[j], edited: true }),
    ([i, oldEnd], [j, nowEnd]) => {
      while (i < oldEnd || j < nowEnd)
        lines.push({ old: i < oldEnd ? removed[i++] : undefined,
          now: j < nowEnd ? added[j++] : undefined });
    });
  walkDiff(old, now, i => lines.push({ old: old[i], now: old[i], same: true }),
    (left, right) => addChange(old.slice(...left), now.slice(...right)));
  return lines;
}

// Returns both texts as lists of nodes, with the words that differ marked.
function diffWords(oldText, nowText) {
  const [old, now] = [oldText, nowText].map(text => text.match(/\w+|\s+|[^]/gu) || []);
  const left = [], right = [];
  const marked = words => words.length > 0 && el('mark', words.join(''));
  walkDiff(old, now, i => {
    left.push(old[i]);
    right.push(old[i]);
  }, (removed, added) => {
    left.push(marked(old.slice(...removed)));
    right.push(marked(now.slice(...added)));
  });
  return [left, right];
}
