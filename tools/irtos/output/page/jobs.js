// SPDX-License-Identifier: MIT
// Each periodic task's response times, against time and as histograms.
const PLOT = {height: 110, left: 58, foot: 16, bins: 40, most: 24};

// Logarithmic, since one late job can be a thousand times the rest.
function scaleOf(values, deadline) {
  let low = deadline || Infinity, high = deadline;
  for (const value of values) {
    low = Math.min(low, Math.max(value, 1));
    high = Math.max(high, value, 1);
  }
  const span = Math.log(high / low) || 1;
  return {low, high, at: value => Math.log(Math.max(value, low) / low) / span};
}

function dashed(pen, x, y, toX, toY) {
  pen.strokeStyle = pen.colours.bad;
  pen.setLineDash([4, 3]);
  pen.beginPath();
  pen.moveTo(x, y);
  pen.lineTo(toX, toY);
  pen.stroke();
}

function writeEnds(pen, left, width, first, last) {
  const y = PLOT.height - PLOT.foot;
  box(pen, 'rule', left, y, width, 1);
  write(pen, 'faint', time(first, 3), left, y + 13);
  write(pen, 'faint', time(last, 3),
        left + width - pen.measureText(time(last, 3)).width, y + 13);
}

function plotResponses(chart, job, responses, deadline) {
  const pen = paper(chart, PLOT.height), scale = scaleOf(responses, deadline);
  const width = chart.clientWidth - PLOT.left - 3;
  const step = (lastCounts - firstCounts) / width;
  const yOf = value => 8 + (PLOT.height - PLOT.foot - 12) * (1 - scale.at(value));
  const drawn = new Set();
  responses.forEach((response, i) => {
    const x = Math.round((job.start[i] - firstCounts) / step);
    const y = Math.round(yOf(response));
    if (drawn.size < drawn.add(x * PLOT.height + y).size) {
      box(pen, isLate(job, i) ? 'bad' : 'task', PLOT.left + x, y - 1, 3, 3);
    }
  });
  dashed(pen, PLOT.left, yOf(deadline), PLOT.left + width, yOf(deadline));
  for (const value of [scale.low, scale.high]) {
    write(pen, 'faint', time(value, 3), 0, yOf(value) + 4);
  }
  writeEnds(pen, PLOT.left, width, 0, lastCounts - firstCounts);

  // A click goes to the worst job near it.
  chart.onclick = event => {
    const counts = firstCounts + (event.offsetX - PLOT.left) * step;
    let worst = job.nearest(counts);
    for (let i = job.firstAfter(counts - 4 * step);
      job.start[i] < counts + 4 * step; i++) {
      if (responses[i] > responses[worst]) worst = i;
    }
    visit(job, worst);
    $('timeline').scrollIntoView();
  };
}

function plotHistogram(chart, values, deadline) {
  const pen = paper(chart, PLOT.height), scale = scaleOf(values, deadline);
  const width = chart.clientWidth - 2, step = width / PLOT.bins;
  const bottom = PLOT.height - PLOT.foot, bins = Array(PLOT.bins).fill(0);
  const binOf = value => Math.floor(scale.at(value) * (PLOT.bins - 1));
  values.forEach(value => bins[binOf(value)]++);
  const most = Math.max(...bins);
  bins.forEach((count, n) => box(
    pen, deadline && n > binOf(deadline) ? 'bad' : 'task', n * step, bottom,
    Math.max(step - 1, 1), count && -3 - (bottom - 10) * count / most));
  if (deadline) {
    const x = (binOf(deadline) + 1) * step;
    dashed(pen, x, 4, x, bottom);
  }
  writeEnds(pen, 0, width, scale.low, scale.high);
}

// Returns what draws them.
function addJobPlots({name, job, row}) {
  const deadline = row.jobs.deadline_ticks * usage.tick_counts;
  const responses = job.end.map((end, i) => end - job.start[i]);
  const heading = add($('jobs'), 'h3', `${name}: ${row.jobs.count} jobs, ${
    row.jobs.missed_deadlines} missed the deadline of ${time(deadline)}. `);
  addButton(heading, 'Go to the worst', () => {
    visit(job, job.worst());
    canvas.focus();
  });
  const plots = add($('jobs'), 'div', '', 'plots');
  const charts = ['Response against time; the dashes are the deadline',
                  'Jobs by response', 'Jobs by CPU time'].map(caption => {
    const figure = add(plots, 'figure');
    add(figure, 'figcaption', caption, 'note');
    return add(figure, 'canvas');
  });
  $('jobs').hidden = false;
  return () => {
    plotResponses(charts[0], job, responses, deadline);
    plotHistogram(charts[1], responses, deadline);
    plotHistogram(charts[2], job.value, 0);
  };
}

const addJobs = () => [...lanes.values()]
  .filter(lane => lane.job.count && lane.row.jobs)
  .slice(0, PLOT.most).map(addJobPlots);
