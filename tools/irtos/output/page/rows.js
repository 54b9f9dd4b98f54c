// SPDX-License-Identifier: MIT
// The kinds of row under the time axis. Drawing one takes a search for each
// pixel, however many spans it has.
const LABELS = 156, MAX_ROWS = 300;

// `area` has the pen, the row's top and height, and the time of its pixels.
const xOf = (area, counts) => LABELS + (counts - area.start) / area.step;
const sharesOf = (area, track) =>
  track.shares(area.start, area.step, area.pixels);

// Calls for each span in view, but for none that the one before would hide.
function eachVisible(area, track, least, draw) {
  const end = area.start + area.step * area.pixels;
  for (let i = track.firstAfter(area.start); track.start[i] <= end;) {
    const from = Math.max(track.start[i], area.start);
    const width =
      Math.max((Math.min(track.end[i], end) - from) / area.step, least);
    draw(i, xOf(area, from), width);
    i = track.firstAfter(from + width * area.step, i + 1);
  }
}

// Bars from one height up to another, with equal neighbours drawn as one.
function columns(area, fill, bottom, lowAt, highAt) {
  const {pen, pixels} = area;
  pen.fillStyle = fill;
  for (let x = 0, from = 0, low = 0, high = 0; x <= pixels; x++) {
    const nextLow = x < pixels ? lowAt(x) : 0;
    const nextHigh = x < pixels ? highAt(x) : 0;
    if (nextLow !== low || nextHigh !== high) {
      if (high > low) {
        pen.fillRect(LABELS + from, bottom - high, x - from, high - low);
      }
      [from, low, high] = [x, nextLow, nextHigh];
    }
  }
}

const hatchings = new Map();

function hatching(pen) {
  const colour = pen.colours.ready;
  if (!hatchings.has(colour)) {
    const tile = document.createElement('canvas');
    tile.width = tile.height = 4;
    for (let n = 0; n < 8; n++) {
      const tilePen = Object.assign(tile.getContext('2d'), {fillStyle: colour});
      tilePen.fillRect((n + (n >> 2)) % 4, 3 - n % 4, 1, 1);
    }
    hatchings.set(colour, pen.createPattern(tile, 'repeat'));
  }
  return hatchings.get(colour);
}

function drawLane(area, lane) {
  const {pen, top} = area, BAR = 14, bottom = top + 3 + BAR;
  const [ran, waited, lived] =
    [lane.run, lane.wait, lane.life].map(track => sharesOf(area, track));
  const running = x => ran[x] > 0 ? Math.max(Math.round(BAR * ran[x]), 2) : 0;
  const ready = x => Math.round(BAR * Math.max(lived[x] - waited[x] - ran[x], 0));

  if (lane.life.count) {
    columns(area, pen.colours.faint, bottom, () => 0, x => +(waited[x] > 0));
    columns(area, hatching(pen), bottom, running,
            x => Math.min(running(x) + ready(x), BAR));
  }
  columns(area, pen.colours[lane.kind] || pen.colours.idle, bottom, () => 0,
          running);
  eachVisible(area, lane.wait, 40, (i, x, width) => {
    if (width > 40) {
      write(pen, 'faint', textOf(lane.wait, i), x + 6, bottom - 3, width - 8);
    }
  });
  eachVisible(area, lane.job, 2, (i, x, width) =>
    box(pen, 'ink', x, bottom + 2, width - 1, 1));
  eachVisible(area, lateJobsOf(lane), 3, (i, x, width) =>
    box(pen, 'bad', x, bottom + 1, width, 4));
  pen.strokeStyle = pen.colours.bad;
  eachVisible(area, lane.masked, 1, (i, x, width) => {
    if (width > 1) pen.strokeRect(x, top + 1.5, width, BAR + 2);
  });
  for (const [track, colour] of [[lane.mark, 'ink'], [lane.refusal, 'refused'],
                                 [lane.deadlock, 'bad']]) {
    eachVisible(area, track, 2, (i, x) => box(pen, colour, x, top + 1, 2, BAR));
  }
}

// Apart from the rest, so that a crowd of good jobs hides none of them.
function lateJobsOf(lane) {
  const {job} = lane, late = (_, i) => job.flags[i] & MISSED;
  if (!lane.late) {
    const start = job.start.filter(late), end = job.end.filter(late);
    lane.late = Object.assign(Object.create(Track.prototype),
                              {start, end, count: start.length});
  }
  return lane.late;
}

// Without a trace, each window's load stands for the whole window.
function windowShares(area, lane) {
  const shares = new Float64Array(area.pixels);
  for (const [end, length, ...loads] of usage.windows) {
    const at = loads.findIndex((id, n) => n % 2 === 0 && id === lane.id);
    const [from, to] = [end - length, end].map(
      counts => clamp(Math.round(xOf(area, counts) - LABELS), 0, area.pixels));
    if (at >= 0) shares.fill(loads[at + 1] / WHOLE, from, to);
  }
  return shares;
}

// In place of a lane: its load, scaled to its peak.
function drawWindows(area, lane) {
  const shares = windowShares(area, lane), peak = Math.max(...shares, 1e-9);
  columns(area, area.pen.colours[lane.kind], area.top + 17, () => 0,
          x => 14 * shares[x] / peak);
}

// Each bar is a few pixels wide, so that it is a load and not a single slice.
function drawLoad(area) {
  const WIDE = 6, {pen, top, height} = area, bottom = top + height - 4;
  const bars = Math.ceil(area.pixels / WIDE);
  const coarse = {...area, step: area.step * WIDE, pixels: bars};
  const busy = [...lanes.values()].filter(lane => lane.kind !== 'idle');
  const stack = [new Float64Array(bars)];
  for (const lane of busy) {
    const shares = hasTrace ? sharesOf(coarse, lane.run) : windowShares(coarse, lane);
    stack.push(stack[stack.length - 1].map((sum, n) => sum + shares[n]));
  }
  const most = Math.min(roundUp(Math.max(...stack[busy.length], 1e-3)), 1);
  const heightOf = sums => x => (height - 10) * sums[x / WIDE | 0] / most;
  busy.forEach((lane, n) => columns(area, lane.colour, bottom,
                                    heightOf(stack[n]), heightOf(stack[n + 1])));
  box(pen, 'rule', LABELS - 4, top + 5, area.pixels + 4, 1);
  writeScale(area, `0 to ${+(100 * most).toPrecision(2)}%`);
}

function writeScale({pen, top}, text) {
  pen.textAlign = 'right';
  write(pen, 'faint', text, LABELS - 8, top + 28, LABELS - 8);
  pen.textAlign = 'left';
}

// A level holds until the next. A pixel shows its lowest and its highest.
function drawLevel(area, track) {
  const {pen, top, height, pixels} = area, {value, count} = track;
  if (!track.range) {
    track.range = [value.reduce((a, b) => Math.min(a, b), 0),
                   value.reduce((a, b) => Math.max(a, b), 1)];
  }
  const [least, most] = track.range;
  const scale = level => Math.round((height - 8) * (level - least) / (most - least));
  const first = {depth: 0, pin: 1 - value[0]}[track.kind];
  const lows = new Int32Array(pixels), highs = new Int32Array(pixels);
  for (let x = 0, i = track.firstAfter(area.start + 1); x < pixels; x++) {
    const end = area.start + (x + 1) * area.step;
    let low = i ? value[i - 1] : first, high = low;
    if (low === undefined) [low, high] = [Infinity, -Infinity];
    for (; i < count && track.start[i] < end; i++) {
      low = Math.min(low, value[i]);
      high = Math.max(high, value[i]);
    }
    if (low <= high) [lows[x], highs[x]] = [scale(low), scale(high) + 1];
  }
  columns(area, pen.colours.tint, top + height - 3, () => 0, x => lows[x]);
  columns(area, pen.colours.task, top + height - 3, x => lows[x], x => highs[x]);
  if (track.kind !== 'pin') writeScale(area, `${least} to ${most}`);
}

function drawBoxes(area, track) {
  const {pen, top, height} = area;
  eachVisible(area, track, 1, (i, x, width) => {
    const owner = track.kind === 'owner' && otherOf(track, i);
    box(pen, owner ? owner.colour : 'task', x, top + height - 5, width, 3);
    if (width > 3) box(pen, 'tint', x, top + 2, width - 1, height - 7);
    write(pen, 'ink', owner ? owner.name : textOf(track, i), x + 3, top + 13,
          width - 5);
  });
}

function drawLines(area, track) {
  const {pen, top} = area;
  eachVisible(area, track, 2, (i, x) => {
    const next = i + 1 < track.count ? xOf(area, track.start[i + 1]) : Infinity;
    box(pen, 'ink', x, top + 3, 1, 14);
    write(pen, 'faint', textOf(track, i), x + 4, top + 14, next - x - 8);
  });
}

const trackRow = (track, name, height, draw) =>
  ({name, height, tracks: [track], draw: area => draw(area, track)});

// A lane's tracks are in the order in which a click prefers them.
const laneRows = lane => [{
  lane, name: lane.name, height: 23,
  draw: area => (hasTrace ? drawLane : drawWindows)(area, lane),
  tracks: [lane.mark, lane.refusal, lane.deadlock, lane.run, lane.wait],
}, ...lane.spans.filter(Boolean).map(
  track => trackRow(track, `${lane.name}: spans`, 20, drawBoxes))];

const byName = (a, b) => a.name.localeCompare(b.name);
const namedRows = (kind, height, draw) => tracksOf(kind).sort(byName).map(
  track => trackRow(track, track.name, height, draw));
const everyRow = [
  ...hasTrace || usage.windows.length
    ? [{name: 'CPU load', height: 72, tracks: [], draw: drawLoad}] : [],
  ...[...lanes.values()].filter(lane => lane.kind !== 'ended' &&
                                        (hasTrace || usage.windows.length))
    .flatMap(laneRows),
  ...namedRows('depth', 34, drawLevel),
  ...namedRows('owner', 21, drawBoxes),
  ...namedRows('value', 40, drawLevel),
  ...namedRows('pin', 19, drawLevel),
  ...tracksOf('console').map(track => trackRow(track, 'console', 21, drawLines)),
];
const rows = everyRow.slice(0, MAX_ROWS);
rows.forEach((row, number) => Object.assign(row, {number}));

const orderedRows = () =>
  [...new Set([...state.order.map(n => rows[n]).filter(Boolean), ...rows])];
const shownRows = () =>
  orderedRows().filter(row => !state.hidden.includes(row.number));
const rowOf = track =>
  rows.find(row => row.tracks.includes(track)) ||
  rows.find(row => row.lane && row.lane === track.lane);
