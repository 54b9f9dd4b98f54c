// SPDX-License-Identifier: MIT
// The recording, as tracks of spans in order of time. tracks.c packs them.
const CUT = 1, MISSED = 2, WHOLE = 1e6;

class Track {
  constructor(head, number, next) {
    Object.assign(this, head, {number});
    const {count, kind} = head, isRun = kind === 'run';
    this.start = new Float64Array(count);
    this.end = new Float64Array(count);
    this.before = new Float64Array(count + 1);
    this.value = new (kind === 'value' ? Int32Array : Uint32Array)(count);
    const [text, place, other, flags] =
      [0, 1, 2, 3].map(() => new Uint32Array(isRun ? 0 : count));
    Object.assign(this, {text, place, other, flags});
    for (let i = 0, start = 0; i < count; i++) {
      const length = (start += next(), next());
      this.start[i] = start;
      this.end[i] = start + length;
      this.value[i] = next();
      this.before[i + 1] = this.before[i] + length * this.share(i);
      if (!isRun) {
        text[i] = next();
        place[i] = next();
        other[i] = next();
        flags[i] = next();
      }
    }
  }

  // A step of a long run's summary is a slice that is only partly run.
  share(i) {
    return this.kind === 'run' ? 1 - this.value[i] / WHOLE : 1;
  }

  length(i) {
    return this.end[i] - this.start[i];
  }

  // The first span that ends at or after a time, or else the count.
  firstAfter(counts, low = 0) {
    for (let high = this.count; low < high;) {
      const middle = (low + high) >> 1;
      if (this.end[middle] < counts) low = middle + 1; else high = middle;
    }
    return low;
  }

  // The span at a time, or the closest; -1 if there is none.
  nearest(counts) {
    const i = this.firstAfter(counts);
    return this.distance(i - 1, counts) < this.distance(i, counts) ? i - 1
      : i < this.count ? i : -1;
  }

  distance(i, counts) {
    return i < 0 || i >= this.count ? Infinity
      : Math.max(this.start[i] - counts, counts - this.end[i], 0);
  }

  // The time that spans cover before a moment. `i` is firstAfter() of it.
  until(counts, i = this.firstAfter(counts)) {
    return this.before[i] +
      (counts > this.start[i] ? (counts - this.start[i]) * this.share(i) : 0);
  }

  within(start, end) {
    return this.until(end) - this.until(start);
  }

  // The share of each of so many steps that is covered.
  shares(start, step, steps) {
    const shares = new Float64Array(steps);
    if (!this.count) return shares;
    for (let x = 0, i = 0, before = this.until(start); x < steps; x++) {
      const at = start + (x + 1) * step;
      if (!(this.end[i] >= at)) i = this.firstAfter(at, i);
      const now = this.until(at, i);
      shares[x] = (now - before) / step;
      before = now;
    }
    return shares;
  }

  // The longest span, or the highest level.
  worst() {
    const size = ['depth', 'value', 'mark'].includes(this.kind)
      ? i => this.value[i] : i => this.share(i) < 1 ? 0 : this.length(i);
    let worst = 0;
    for (let i = 1; i < this.count; i++) if (size(i) > size(worst)) worst = i;
    return worst;
  }
}

// Numbers of seven bits to a byte, lowest first.
function numbersOf(base64) {
  const bytes = atob(base64);
  let at = 0;
  return () => {
    for (let number = 0, scale = 1; ; scale *= 128) {
      const byte = bytes.charCodeAt(at++);
      number += (byte & 127) * scale;
      if (!(byte & 128)) return number;
    }
  };
}

const nextNumber = numbersOf($('spans').textContent);
const tracks = usage.tracks.map((head, i) => new Track(head, i, nextNumber));
const NO_TRACK = new Track({count: 0, kind: 'none'}, -1);
const tracksOf = kind => tracks.filter(track => track.kind === kind);
const gaps = tracksOf('gap')[0] || NO_TRACK;
const hasTrace = tracksOf('run').length > 0;
const firstCounts = usage.start;
const lastCounts = tracks.reduce(
  (last, track) => Math.max(last, track.end[track.count - 1]),
  usage.start + Math.max(usage.elapsed, 1));

// A lane is a context's row of the tables, and its tracks.
const lanes = new Map();

function laneOf(id, row = {}) {
  if (!lanes.has(id)) {
    const lane = {
      id, row, spans: [], name: usage.names[id] || row.label || `context ${id}`,
      kind: row.kind || (id < usage.first_task_lane ? 'isr' : 'task'),
      colour: `hsl(${(210 + 137.5 * lanes.size) % 360}, 55%, ${
        lanes.size % 2 ? 62 : 46}%)`,
    };
    for (const kind of ['run', 'wait', 'life', 'job', 'masked', 'mark',
                        'refusal', 'deadlock']) {
      lane[kind] = NO_TRACK;
    }
    lanes.set(id, lane);
  }
  return lanes.get(id);
}

// An ended task's row has the id of its first life, as its lane has.
const allRows = usage.contexts.concat(usage.ended_tasks || []);
allRows.forEach(row => laneOf(row.lane, row));
for (const track of tracks) {
  if (!track.name && track !== gaps && track.kind !== 'console') {
    track.lane = laneOf(track.context);
    if (track.kind === 'span') track.lane.spans[track.level] = track;
    else track.lane[track.kind] = track;
  }
}

const textOf = (track, i) => usage.texts[track.text[i] || 0];
const placeOf = (track, i) => usage.texts[track.place[i] || 0];

// Who woke a wait, or else whose doing an object's span was.
const otherOf = (track, i) => lanes.get(track.other[i] - 1);
const contextOf = (track, i) => track.lane || otherOf(track, i);

// A task's time is ready where it is neither running nor waiting.
const readyWithin = (lane, start, end) => Math.max(
  lane.life.within(start, end) - lane.wait.within(start, end) -
  lane.run.within(start, end), 0);
