// SPDX-License-Identifier: MIT
// The findings and the plots. Names only ever go in as text.
function add(parent, tag, text = '') {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  return child;
}

const length = span => span.end - span.start;
const most = (items, size) =>
  items.reduce((a, b) => size(b) > size(a) ? b : a, items[0]);
const longestRun = lane =>
  lane && most(lane.spans[RUN], s => s.share === 1 ? length(s) : 0);

function finding(bad, headline, rest, span) {
  const item = add($('findings'), 'li'), link = add(item, 'a', headline);
  item.className = bad ? 'bad' : '';
  item.append(rest);
  if (span) {
    link.href = '#timeline';
    link.onclick = () => show(span.start - length(span) / 4,
                              span.end + length(span) / 4);
  }
}

function explain(lane, job) {
  const used = [...lanes.values()].map(o => [o.name, ranIn(o, job)]);
  const wait = most([...overlapping(lane.spans[WAIT], job)], o => o[1]);
  const ran = used.filter(u => u[1] > length(job) / 50)
    .sort((a, b) => b[1] - a[1]).slice(0, 4).map(u => `${u[0]} ${time(u[1])}`);
  return `. The worst took ${time(length(job))}` +
    (wait?.[1] > length(job) / 50
      ? `, ${time(wait[1])} of it waiting for ${wait[0].text}` : '') +
    (ran.length ? `. Meanwhile ran: ${ran.join(', ')}.` : '.');
}

function addFindings() {
  if (usage.failure) {
    finding(true, usage.fault ? `Fault in ${usage.fault.context}` : 'The run failed',
            `: ${usage.failure.text}.`,
            {start: lastCounts - usage.tick_counts, end: lastCounts});
  }
  for (const c of allRows) {
    const lane = lanes.get(c.id), job = most(lane.spans[MISSED], length);
    const missed = c.jobs?.missed_deadlines;
    if (missed) {
      finding(true, `${c.label} missed ${missed} deadline${missed > 1 ? 's' : ''}`,
              job ? explain(lane, job) : '.', job);
    }
    if (c.stack_used_bytes >= 0.8 * c.stack_bytes) {
      finding(true, `${c.label} is near the end of its stack`,
              `: ${c.stack_used_bytes} of ${c.stack_bytes} bytes.`,
              longestRun(lane));
    }
  }
  const busiest = most(usage.contexts.filter(c => c.kind !== 'idle'),
                       c => c.counts);
  finding(false, `${busiest.label} is the busiest`,
          `, with ${percent(busiest.counts / usage.elapsed)} of the processor.`,
          longestRun(lanes.get(busiest.id)));
  const masked = usage.longest_masked;
  if (masked) {
    finding(false, `Interrupts were off for ${time(masked.counts)}`,
            ` at most: ${masked.context}, in ` +
            `${masked.place ?? '0x' + masked.address.toString(16)}.`,
            longestRun(rows.find(lane => lane.name === masked.context)));
  }
  if (gaps.length || Object.values(usage.lost).some(Boolean)) {
    finding(true, 'Part of the recording was lost',
            '. It is shaded in the timeline; the totals are exact.', gaps[0]);
  }
  if (usage.windows_cut) {
    finding(false, 'There are too many load windows to plot',
            `. The plots end at ${time(usage.windows.at(-1)[0])}.`);
  }
  if (usage.summary_start) {
    finding(false, 'The run is too long to draw in detail',
            `. From ${time(usage.summary_start)} on, the timeline shows each ` +
            `context's share, and missed deadlines.`,
            {start: usage.summary_start, end: lastCounts});
  }
}

// A row with a name, bars of heights from 0 to 1, and some figures.
function plot(table, name, figures, draw) {
  const row = add($(table), 'tr');
  add(row, 'td', name);
  const chart = add(add(row, 'td'), 'canvas');
  add(row, 'td', figures);
  draw(paper(chart, 24), chart.clientWidth);
}

const bars = (heights, fill) => (pen, width) => {
  const step = width / heights.length;
  pen.fillStyle = fill;
  heights.forEach((h, i) =>
    pen.fillRect(i * step, 24, Math.max(step - 1, 1), h ? -1 - 23 * h : 0));
};

function plotContext(c) {
  const fill = colour(c.kind), measured = c.counts / usage.elapsed;
  const sampled = c.sampled_ticks * usage.tick_counts / usage.elapsed;
  plot('shares', c.label, `${percent(measured)} / ${percent(sampled)}`,
       (pen, width) => {
    pen.fillStyle = fill;
    pen.fillRect(0, 2, width * measured, 13);
    pen.fillStyle = colour('faint');
    pen.fillRect(0, 17, width * sampled, 4);
  });
  if (usage.windows.length && !c.lives) {
    const loads = usage.windows.map(w =>
      w[w.findIndex((id, i) => i % 2 && id === c.id) + 1 || -1] / 1e6 || 0);
    plot('loads', c.label, `peak ${percent(c.peak_load_ppm / 1e6)}`,
         bars(loads, fill));
  }
  if (c.jobs?.count) {
    const {min, max} = c.jobs.cpu_counts, {spans} = lanes.get(c.id);
    const bins = Array(24).fill(0);
    for (const job of spans[JOB].concat(spans[MISSED])) {
      bins[Math.min(23, Math.floor(24 * (job.value - min) / (max - min + 1)))]++;
    }
    plot('jobs', c.label, [min, max].map(t => time(t).replace(' ', '\xa0'))
           .join(' to '),
         bars(bins.map(n => n / (Math.max(...bins) || 1)), fill));
  }
}

function drawAll() {
  const empty = {shares: '', jobs: 'No task is periodic.',
                 loads: 'This needs MK_MonitorStart().'};
  Object.keys(empty).forEach(id => $(id).replaceChildren());
  allRows.slice(0, MAX_LANES).forEach(plotContext);
  Object.keys(empty).filter(id => !$(id).firstChild)
    .forEach(id => add($(id), 'caption', empty[id]).className = 'note');
  drawTimeline();
}

document.title = document.querySelector('h1').textContent =
  `${usage.title}: CPU usage over ${time(usage.elapsed)}`;
if (!flat.length) {
  $('detail').textContent =
    'There is no trace. Link the application with irtos-trace to get one.';
} else if (lanes.size > MAX_LANES) {
  $('detail').append(` Only the first ${MAX_LANES} contexts are drawn.`);
}
addFindings();
drawAll();
onresize = matchMedia('(prefers-color-scheme: dark)').onchange = drawAll;
