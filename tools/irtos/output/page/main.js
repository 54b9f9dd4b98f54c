// SPDX-License-Identifier: MIT
// The findings, each a link into the timeline, and putting the page together.

// The job or the wait that a finding is about is the one that ends with it.
function goTo({kind, context, start, end}) {
  const lane = [...lanes.values()].find(({row}) => row.label === context);
  if (end) {
    const track = !lane ? NO_TRACK : kind === 'missed_deadline' ? lane.job
      : kind === 'interrupts_off' ? lane.masked : lane.wait;
    const i = track.firstAfter(end - 1), isIt = track.end[i] <= end + 1;
    showAround(start, end);
    change(isIt ? {chosen: {track, i}, cursors: []}
      : {chosen: null, cursors: [start, end]});
  } else if (lane) {
    visit(lane.run, lane.run.worst());
  }
  $('timeline').scrollIntoView({block: 'nearest'});
  canvas.focus({preventScroll: true});
}

function addFinding(finding) {
  const item = add($('findings'), 'li', '', finding.kind === 'busiest' ? '' : 'bad');
  const [lead] = /^.*?(?=[.;,:] |\.$|$)/s.exec(finding.text);
  const link = add(item, 'a', lead);
  item.append(finding.text.slice(lead.length));
  if (hasTrace) {
    link.href = '#timeline';
    link.onclick = event => {
      event.preventDefault();
      goTo(finding);
    };
  }
}

function sayLimits() {
  $('limits').textContent = [
    !hasTrace && 'This recording has no trace, so a lane shows only its load, ' +
      'scaled to its peak. irtos run --record gives a trace; on a board, ' +
      'link the application with the tracing kernel.',
    everyRow.length > rows.length && `Only the first ${MAX_ROWS} rows are drawn.`,
    usage.summary_start && 'The run is too long to draw in detail. From ' +
      `${time(usage.summary_start)} on, the timeline shows each context's ` +
      'share, and missed deadlines.',
    usage.windows_cut && !hasTrace && 'There are too many windows to plot all.',
  ].filter(Boolean).join(' ');
}

document.title = document.querySelector('h1').textContent =
  `${usage.title}: CPU usage over ${time(usage.elapsed)}`;
$('platform').textContent = usage.platform;
usage.findings.forEach(addFinding);
sayLimits();
$('legend').style.visibility = hasTrace ? '' : 'hidden';
addFilters();
addTables();

const jobPlots = addJobs(), drawJobs = () => jobPlots.forEach(draw => draw());
readAddress();
settle();
drawJobs();
onhashchange = readAddress;
onresize = matchMedia('(prefers-color-scheme: dark)').onchange = () => {
  drawTimeline();
  drawJobs();
};
if (usage.profile) addFlames(usage.profile);
