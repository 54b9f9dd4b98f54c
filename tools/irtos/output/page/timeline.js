// SPDX-License-Identifier: MIT
// The timeline. Drawing takes a search for each pixel, however many spans.
const ROW = 22, AXIS = 20, LABELS = 90, MAX_LANES = 200;
const canvas = $('lanes'), rows = [...lanes.values()].slice(0, MAX_LANES);
const view = {start: usage.start, end: lastCounts};
const perPixel = () => (view.end - view.start) / (canvas.clientWidth - LABELS);
const countsAt = x => view.start + (x - LABELS) * perPixel();

function drawSpans(pen, spans, y, height, fill, least = 1) {
  const step = perPixel();
  pen.fillStyle = fill;
  for (let i = firstAfter(spans, view.start); spans[i]?.start <= view.end;) {
    const from = Math.max(spans[i].start, view.start);
    const width = Math.max((spans[i].end - from) / step, least);
    pen.fillRect(LABELS + (from - view.start) / step, y, width, height);
    i = Math.max(i + 1, firstAfter(spans, from + width * step));
  }
}

// Each pixel's bar is as high as the share of it that the context ran, so that
// many short slices do not look like one long one.
function drawRuns(pen, lane, bottom, height) {
  const step = perPixel(), width = canvas.clientWidth;
  for (let x = LABELS, before = ranUntil(lane, view.start); x < width; x++) {
    const ran = ranUntil(lane, view.start + (x + 1 - LABELS) * step);
    if (ran > before) {
      pen.fillRect(x, bottom, 1, -Math.max(3, height * (ran - before) / step));
    }
    before = ran;
  }
}

function drawTimeline() {
  const height = AXIS + rows.length * ROW, pen = paper(canvas, height);
  const [ink, faint, rule, bad] = ['ink', 'faint', 'rule', 'bad'].map(colour);
  const wanted = 110 * perPixel() / usage.timer_hz;
  const decade = 10 ** Math.floor(Math.log10(wanted));
  const step = usage.timer_hz * decade *
    [1, 2, 5, 10].find(n => n * decade >= wanted);
  pen.font = '12px system-ui, sans-serif';
  for (let t = Math.ceil(view.start / step) * step; t < view.end; t += step) {
    const x = LABELS + (t - view.start) / perPixel();
    pen.fillStyle = rule;
    pen.fillRect(x, 0, 1, height);
    pen.fillStyle = faint;
    pen.fillText(time(t, 9), x + 3, 12);
  }
  pen.globalAlpha = 0.25;
  drawSpans(pen, gaps, AXIS, height, bad);
  pen.globalAlpha = 1;
  rows.forEach((lane, i) => {
    const {name, kind, spans} = lane, y = AXIS + i * ROW;
    pen.fillStyle = ink;
    pen.fillText(name, 0, y + 14, LABELS - 6);
    drawSpans(pen, spans[WAIT], y + 9, 1, faint);
    pen.fillStyle = colour(kind);
    drawRuns(pen, lane, y + 16, 13);
    drawSpans(pen, spans[JOB], y + 18, 1, ink);
    drawSpans(pen, spans[MISSED], y + 17, 4, bad, 3);
    drawSpans(pen, spans[MARK], y, ROW - 2, ink, 2);
  });
  canvas.dataset.view = `${view.start} ${view.end}`;
}

function show(start, end) {
  const width = Math.min(Math.max(end - start, 20), lastCounts - usage.start);
  view.start = Math.min(Math.max(start, usage.start), lastCounts - width);
  view.end = view.start + width;
  drawTimeline();
}

const pan = counts => show(view.start + counts, view.end + counts);
const zoom = (factor, at = (view.start + view.end) / 2) =>
  show(at - (at - view.start) * factor, at + (view.end - at) * factor);

function describe(x, y) {
  const lane = rows[Math.floor((y - AXIS) / ROW)];
  const near = {start: countsAt(x - 2), end: countsAt(x + 2)};
  const words = [
    [MARK, s => `mark "${s.text}" ${s.value}`],
    [RUN, s => `ran for ${s.share < 1 ? percent(s.share) + ' of ' : ''}` +
               time(s.end - s.start)],
    [WAIT, s => `${s.text} for ${time(s.end - s.start)}`],
    [JOB, s => `job of ${time(s.value)} CPU`],
    [MISSED, s => `late job: ${time(s.end - s.start)} from release to end`],
  ].flatMap(([kind, say]) => {
    const found = lane && overlapping(lane.spans[kind], near).next().value;
    return found ? say(found[0]) : [];
  });
  if (words.length) {
    $('detail').textContent =
      `${lane.name} at ${time(countsAt(x), 7)}: ${words.join('; ')}`;
  }
}

canvas.onwheel = event => {
  event.preventDefault();
  zoom(1.002 ** event.deltaY, countsAt(event.offsetX));
};
canvas.onpointerdown = event => canvas.setPointerCapture(event.pointerId);
canvas.onpointermove = event => event.buttons
  ? pan(-event.movementX * perPixel()) : describe(event.offsetX, event.offsetY);
canvas.onkeydown = event => ({
  'ArrowLeft': () => pan(-100 * perPixel()),
  'ArrowRight': () => pan(100 * perPixel()),
  '+': () => zoom(0.5),
  '-': () => zoom(2),
})[event.key]?.();
$('in').onclick = () => zoom(0.5);
$('out').onclick = () => zoom(2);
$('all').onclick = () => show(usage.start, lastCounts);
