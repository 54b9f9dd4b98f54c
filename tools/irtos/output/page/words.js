// SPDX-License-Identifier: MIT
// A span in words, and how it is tied to others.
const KINDS = {
  run: 'slices', wait: 'waits', job: 'jobs', masked: 'interrupts off',
  owner: 'mutexes', depth: 'queues', refusal: 'queues', deadlock: 'mutexes',
  mark: 'marks', value: 'values', span: 'spans', pin: 'pins',
  console: 'console', gap: 'gaps',
};

const isLate = (track, i) => track.kind === 'job' && track.flags[i] & MISSED;

function headline(track, i) {
  const text = textOf(track, i), value = track.value[i];
  switch (track.kind) {
    case 'run': return value ? `ran ${percent(track.share(i))} of a step` : 'ran';
    case 'wait': return text === 'sleep' ? 'slept' : `waited for ${text}`;
    case 'job': return isLate(track, i) ? 'job missed its deadline' : 'job';
    case 'masked': return 'had interrupts off';
    case 'owner': return `held ${text}`;
    case 'depth': return `${text} has ${value}`;
    case 'refusal': return `could not send to ${text}`;
    case 'deadlock': return `would have deadlocked on ${text}`;
    case 'mark': return `mark "${text}" ${value}`;
    case 'value': return `${text} = ${value}`;
    case 'span': return `span "${text}"`;
    case 'pin': return `${text} ${
      (text.startsWith('LED') ? ['off', 'on'] : ['low', 'high'])[value]}`;
    case 'console': return `printed: ${text}`;
    default: return 'gap in the trace';
  }
}

function titleOf(track, i) {
  const context = contextOf(track, i);
  return `${context ? `${context.name}: ` : ''}${headline(track, i)}`;
}

const lengthOf = (track, i) => !track.length(i) ? ''
  : `${track.flags[i] & CUT ? 'at least ' : ''}${time(track.length(i))}`;

// Who ended a wait, or the last wait before a slice or within a job, and when.
function wakeOf(track, i) {
  if (!track.lane || !['wait', 'run', 'job'].includes(track.kind)) return null;
  const {wait} = track.lane;
  const w = track === wait ? i
    : wait.firstAfter((track.kind === 'job' ? track.end : track.start)[i] + 1) - 1;
  const waker = otherOf(wait, w);
  return waker ? {waker, counts: wait.end[w], wait: w} : null;
}

// The index of the job that a span of a lane belongs to, or -1.
function jobOf(track, i) {
  const job = track.lane ? track.lane.job : NO_TRACK;
  const j = track === job ? i : job.firstAfter(track.start[i]);
  return job.start[j] <= track.end[i] ? j : -1;
}

// Pairs of a lane and its time, most first.
const runnersWithin = (start, end) =>
  [...lanes.values()].map(lane => [lane, lane.run.within(start, end)])
    .filter(([, counts]) => counts > 0).sort((a, b) => b[1] - a[1]);
