// SPDX-License-Identifier: MIT
// The recording, as a lane of spans for each context. A step of the summary is
// kept as a slice of which the context ran only a share.
'use strict';
const $ = id => document.getElementById(id);
const usage = JSON.parse($('usage').textContent);
const [RUN, , WAIT, JOB, MISSED, MARK, GAP, SUMMARY] = Array(8).keys();
const lanes = new Map(), gaps = [];

function laneOf(id, kind = id < 32 ? 'isr' : 'task', label = `context ${id}`) {
  if (!lanes.has(id)) {
    lanes.set(id, {name: usage.names[id] ?? label, kind, ran: 0,
                   spans: Array.from({length: GAP}, () => [])});
  }
  return lanes.get(id);
}

// An ended task's row has the id of its first life, as its lane has.
const allRows = usage.contexts.concat(usage.ended_tasks ?? []);
allRows.forEach(c => laneOf(c.id, c.kind, c.label));
const flat = JSON.parse($('spans').textContent);
let lastCounts = usage.start + usage.elapsed;
for (let i = 0, start = 0; i < flat.length; i += 6) {
  start += flat[i + 2];
  const span = {start, end: start + flat[i + 3], value: flat[i + 4],
                text: usage.texts[flat[i + 5]]};
  if (flat[i] === RUN || flat[i] === SUMMARY) {
    const lane = laneOf(flat[i + 1]);
    span.share = flat[i] === RUN ? 1 : span.value / 1e6;
    span.ranBefore = lane.ran;
    lane.ran += span.share * flat[i + 3];
    lane.spans[RUN].push(span);
  } else {
    (flat[i] === GAP ? gaps : laneOf(flat[i + 1]).spans[flat[i]]).push(span);
  }
  lastCounts = Math.max(lastCounts, span.end);
}

// The index of the first span that ends at or after a time.
function firstAfter(spans, counts) {
  let low = 0;
  for (let high = spans.length; low < high;) {
    const middle = (low + high) >> 1;
    if (spans[middle].end < counts) low = middle + 1; else high = middle;
  }
  return low;
}

function* overlapping(spans, {start, end}) {
  for (let i = firstAfter(spans, start); spans[i]?.start <= end; i++) {
    yield [spans[i],
           Math.min(spans[i].end, end) - Math.max(spans[i].start, start)];
  }
}

function ranUntil(lane, counts) {
  const slice = lane.spans[RUN][firstAfter(lane.spans[RUN], counts)];
  return !slice ? lane.ran
    : slice.ranBefore + slice.share * Math.max(counts - slice.start, 0);
}

const ranIn = (lane, {start, end}) =>
  ranUntil(lane, end) - ranUntil(lane, start);

function time(counts, digits = 4) {
  const seconds = counts / usage.timer_hz;
  const [scale, unit] = seconds >= 1 ? [1, 's']
    : seconds >= 1e-3 ? [1e3, 'ms'] : [1e6, 'µs'];
  return `${+(seconds * scale).toPrecision(digits)} ${unit}`;
}

const percent = part => `${(100 * part).toFixed(1)}%`;
const colour = name =>
  getComputedStyle(document.body).getPropertyValue(`--${name}`) || 'gray';

// Sizes a canvas for the screen, and returns its context in CSS pixels.
function paper(canvas, height) {
  canvas.style.height = `${height}px`;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext('2d');
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}
