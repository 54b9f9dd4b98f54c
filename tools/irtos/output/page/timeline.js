// SPDX-License-Identifier: MIT
// The timeline: its axis, its rows, the selection and the cursors.
const AXIS = 20;
const canvas = $('lanes');
const perPixel = () => viewWidth() / Math.max(canvas.clientWidth - LABELS, 1);
const countsAt = x => state.view[0] + (x - LABELS) * perPixel();

// The rows that are shown, each with where it is.
function placedRows() {
  let top = AXIS;
  return shownRows().map(row => ({row, top: (top += row.height) - row.height}));
}

function drawAxis(area) {
  const {pen, height} = area;
  const step = usage.timer_hz * roundUp(110 * area.step / usage.timer_hz);
  for (let n = Math.ceil(area.start / step); n * step < state.view[1]; n++) {
    box(pen, 'rule', xOf(area, n * step), 0, 1, height);
    write(pen, 'faint', time(n * step, 9), xOf(area, n * step) + 3, 12);
  }
  pen.globalAlpha = 0.2;
  eachVisible(area, gaps, 1, (i, x, width) =>
    box(pen, 'bad', x, AXIS, width, height));
  pen.globalAlpha = 1;
}

// An outline, and a line from whoever ended the wait before.
function drawChosen(area, placed) {
  const {pen} = area, {track, i} = state.chosen;
  const placeOfRow = row => placed.find(place => place.row === row);
  const at = placeOfRow(rowOf(track));
  const x = counts => clamp(xOf(area, counts), LABELS - 9, LABELS + area.pixels + 9);
  if (!at) return;
  pen.strokeStyle = pen.colours.ink;
  pen.lineWidth = 2;
  pen.strokeRect(x(track.start[i]) - 2, at.top,
                 x(track.end[i]) - x(track.start[i]) + 4, at.row.height);
  const wake = wakeOf(track, i);
  const from = wake && placed.find(place => place.row.lane === wake.waker);
  if (from) {
    const [y, toY] = [from.top + 10, at.top + 10];
    box(pen, 'ink', x(wake.counts) - 0.5, y, 1, toY - y);
    box(pen, 'ink', x(wake.counts) - 2.5, y - 2, 5, 5);
  }
}

function drawTimeline() {
  const placed = placedRows();
  const height = placed.reduce((sum, {row}) => sum + row.height, AXIS + 2);
  const pen = paper(canvas, height);
  const area = {
    pen, height, start: state.view[0], step: perPixel(),
    pixels: Math.max(canvas.clientWidth - LABELS, 1),
  };
  drawAxis(area);
  for (const {row, top} of placed) {
    const swatch = row.lane && row.lane.kind !== 'idle';
    if (swatch) box(pen, row.lane.colour, 0, top + 6, 8, 8);
    write(pen, 'ink', row.name, 12, top + 14, LABELS - 16);
    row.draw({...area, top, height: row.height});
  }
  pen.beginPath();
  pen.rect(LABELS - 3, 0, area.pixels + 3, height);
  pen.clip();
  if (state.chosen) drawChosen(area, placed);
  state.cursors.forEach((counts, n) => {
    box(pen, 'ink', xOf(area, counts), 0, 1, height);
    box(pen, 'ink', xOf(area, counts), 0, 14, 15);
    write(pen, 'paper', 'AB'[n], xOf(area, counts) + 3, 12);
  });
}

// The span of a row that is at a time, or else the closest to it.
function spanNear(candidates, counts) {
  const slack = 3 * perPixel();
  const found = candidates.map(track => {
    const i = track.nearest(counts);
    return {track, i, distance: Math.max(track.distance(i, counts), slack)};
  });
  return found.reduce((a, b) => b.distance < a.distance ? b : a,
                      {track: NO_TRACK, i: -1, distance: Infinity});
}

// The foot of a lane is its jobs.
function spanAtPoint(x, y) {
  const place = placedRows().find(
    ({row, top}) => y >= top && y < top + row.height);
  const lane = place && place.row.lane;
  return spanNear(!place ? [] : lane && lane.job.count && y - place.top > 17
    ? [lane.job] : place.row.tracks, countsAt(x));
}
