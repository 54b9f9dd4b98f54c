// SPDX-License-Identifier: MIT
// Beside the timeline: the selection, and what lies between the cursors.
const MAX_RUNNERS = 6;

function addFact(list, name, text, action) {
  if (text) {
    add(list, 'dt', name);
    if (action) addButton(add(list, 'dd'), text, action);
    else add(list, 'dd', text);
  }
}

function addRunners(parent, start, end) {
  const list = add(parent, 'dl');
  for (const [lane, counts] of runnersWithin(start, end).slice(0, MAX_RUNNERS)) {
    addFact(list, lane.name, `${time(counts)}, ${percent(counts / (end - start))}`);
  }
  if (gaps.within(start, end)) {
    add(parent, 'p', 'A gap in the trace cuts these figures short.', 'note');
  }
}

function addJobFacts(list, {lane, start, end, value}, i) {
  const {jobs} = lane.row;
  addFact(list, 'deadline', jobs && time(jobs.deadline_ticks * usage.tick_counts));
  addFact(list, 'CPU time', time(value[i]));
  addFact(list, 'ready', time(readyWithin(lane, start[i], end[i])));
  addFact(list, 'waiting', time(lane.wait.within(start[i], end[i])));
}

function addTies(list, track, i) {
  const wake = wakeOf(track, i), j = jobOf(track, i), {lane} = track;
  if (wake && track.kind !== 'wait') {
    addFact(list, 'last wait', headline(lane.wait, wake.wait),
            () => choose(lane.wait, wake.wait));
  }
  if (wake) {
    const {run} = wake.waker;
    addFact(list, 'woken by', `${wake.waker.name} at ${time(wake.counts, 8)}`,
            () => choose(run, run.nearest(wake.counts)));
  }
  for (const [name, n] of j < 0 ? []
    : [['job before', j - 1], ['its job', j], ['job after', j + 1]]) {
    if (n in lane.job.start && !(track === lane.job && n === j)) {
      addFact(list, name, time(lane.job.length(n)) +
              (isLate(lane.job, n) ? ', late' : ''), () => visit(lane.job, n));
    }
  }
}

// Each acts on the selection, if there is one.
const onChosen = action => () =>
  state.chosen && action(state.chosen.track, state.chosen.i);
const steps = {
  previous: onChosen((track, i) => choose(track, i - 1)),
  next: onChosen((track, i) => choose(track, i + 1)),
  worst: onChosen(track => visit(track, track.worst())),
  zoom: onChosen(visit),
};

function showDetails() {
  const parent = $('detail'), focused = document.activeElement;
  const hadFocus = parent.contains(focused);
  parent.replaceChildren();
  if (!state.chosen) {
    add(parent, 'p', hasTrace ? 'Click a slice, a wait or a job.' : '', 'note');
    return;
  }
  const {track, i} = state.chosen;
  add(parent, 'h3', titleOf(track, i), isLate(track, i) ? 'bad' : '');
  const buttons = add(parent, 'div');
  for (const [name, step] of Object.entries(steps)) {
    addButton(buttons, name[0].toUpperCase() + name.slice(1), step, '').id = name;
    buttons.append(' ');
  }
  const list = add(parent, 'dl');
  addFact(list, 'number', `${i + 1} of ${track.count}`);
  addFact(list, 'at', time(track.start[i], 8));
  addFact(list, track.kind === 'job' ? 'response' : 'length', lengthOf(track, i));
  addFact(list, 'where', placeOf(track, i));
  if (track.kind === 'job') addJobFacts(list, track, i);
  addTies(list, track, i);
  if (track.kind !== 'run' && track.length(i)) {
    add(parent, 'h3', 'Meanwhile ran');
    addRunners(parent, track.start[i], track.end[i]);
  }
  if (hadFocus) ($(focused.id) || $('next')).focus({preventScroll: true});
}

function showMeasure() {
  const parent = $('measure');
  const [start, end] = [...state.cursors].sort((a, b) => a - b);
  parent.replaceChildren();
  if (end !== undefined) {
    add(parent, 'h3', `A to B: ${time(end - start, 6)}`);
    addRunners(parent, start, end);
  }
}

followers.push(changes => {
  if ('chosen' in changes) showDetails();
  if ('cursors' in changes) showMeasure();
});
