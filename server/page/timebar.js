// The bar under the map: the player's buttons, the timeline, and the history of what is selected.

import { listenToKeys } from "./gestures.js";
import { describePoint, drawHistory } from "./history.js";
import { describeIncident } from "./incidents.js";
import { percent } from "./numbers.js";
import { $, placeTip, say } from "./panel.js";
import { Player } from "./player.js";
import { Range } from "./range.js";
import { listenToChart } from "./scrub.js";
import { describeSubject, subjectOf } from "./subject.js";
import { Timeline } from "./timeline.js";
import { placeOf, weekdayOf } from "./times.js";

// The charts fetch their points once the range has rested this long.
const REST_MS = 120;

export class TimeBar {
  onRest = () => {}; // the time has stopped at a snapshot
  onError = () => {};
  #history = { points: [] };
  #subject = null;
  #pending = null;
  #outdated = false;
  #shown = null;

  constructor({ onFrame, onRange, onIncident, onClose }) {
    this.range = new Range(() => {
      this.#fetchSoon();
      onRange();
    });
    this.timeline = new Timeline($("timeline"), this.range);
    this.player = new Player({
      span: () => this.range.span,
      onError: (error) => this.onError(error),
      onChange: () => {
        const { frame, playing, seeking, following } = this.player;
        if (frame && frame.time !== this.#shown && !(following && this.#shown && placeOf(this.#shown) > this.range.to)) this.range.reveal(frame.place);
        this.#shown = frame?.time;
        onFrame();
        if (!playing && !seeking) this.onRest();
      },
    });
    this.#listen(onIncident);
    $("history-close").addEventListener("click", onClose);
    $("history-relative").addEventListener("change", onFrame);
    new ResizeObserver(() => this.#fetchSoon()).observe($("timeline"));
  }

  open(stream) {
    this.#pending?.abort();
    this.stream = stream;
    this.#subject = this.#shown = this.#pending = null;
    this.timeline.points = stream?.overview ?? [];
    this.range.open(stream);
    this.player.open(stream);
    $("history").hidden = true;
    $("time").hidden = !stream?.status.snapshots;
  }

  // reload shows a stream that has changed.
  async reload() {
    if (!this.stream.status.snapshots) return;
    $("time").hidden = false;
    // A fast feed must not cancel a slow history again and again.
    if (this.#pending) this.#outdated = true;
    else this.#fetchSoon();
    await (this.player.frame ? this.player.reload() : this.player.follow());
  }

  // goTo shows an incident at its peak, with as much time around it as shows what was usual.
  goTo({ from, to, peak }) {
    const { last, step } = this.stream, end = Math.min(to, last), around = Math.max(2 * (end - from), 40 * step);
    this.range.set(from - around, end + around);
    this.player.pause();
    return this.player.seek(peak);
  }

  show(selection) {
    const { stream, player: { frame, playing, following } } = this;
    if (!frame) return;
    const subject = selection && subjectOf(stream, selection), changed = subject?.key !== this.#subject?.key;
    this.#subject = subject;
    $("history").hidden = !subject;
    if (changed) {
      this.#history = { points: [], message: "Reading…" };
      this.#fetchSoon(0);
    }
    say("clock", `${weekdayOf(frame.time)} ${stream.written(frame.time)}`);
    if (document.activeElement !== $("go-to")) $("go-to").value = frame.time.slice(0, 16);
    Object.assign($("timeline"), { ariaValueMin: stream.first, ariaValueMax: stream.last, ariaValueNow: frame.place, ariaValueText: stream.written(frame.time) });
    Object.assign($("play"), { ariaPressed: playing, ariaLabel: playing ? "Pause" : "Play" });
    Object.assign($("live"), { hidden: Boolean(stream.run), ariaPressed: following });
    this.#draw();
  }

  #draw() {
    const { frame } = this.player, subject = this.#subject;
    if (!frame) return;
    $("time").ariaBusy = Boolean(this.#pending) || this.player.seeking;
    this.timeline.draw(frame, subject?.incident?.id);
    if (!subject) return;
    const now = this.#history.points.find(({ from, to }) => from === frame.place && to === from);
    say("history-title", subject.title);
    say("history-detail", describeSubject(subject, this.#history, frame, now));
    drawHistory($("history-chart"), this.range, this.#history, { frame, incident: subject.incident, relative: $("history-relative").checked });
  }

  #fetchSoon(wait = REST_MS) {
    if (!this.stream?.status.snapshots) return;
    this.#pending?.abort();
    const { signal } = (this.#pending = new AbortController());
    this.#draw();
    setTimeout(() => signal.aborted || this.#fetch(signal), wait);
  }

  async #fetch(signal) {
    const { stream } = this, parameters = this.range.parameters($("timeline"));
    this.#outdated = false;
    try {
      const [points, history] = await Promise.all([stream.timeline(parameters, signal), this.#subject?.fetch(parameters, signal)]);
      signal.throwIfAborted();
      this.timeline.points = points;
      this.#history = history ?? { points: [] };
    } catch (error) {
      if (signal.aborted) return;
      this.#history = { points: [], message: error.message };
      this.onError(error);
    }
    this.#pending = null;
    if (this.#outdated) this.#fetchSoon();
    else this.#draw();
  }

  // #tip describes the point of a chart that is nearest to x.
  #tip(canvas, points, x, y, describe) {
    const away = ({ from, to }) => Math.max(this.range.xOf(canvas, from) - x, x - this.range.xOf(canvas, to));
    const point = x === undefined ? null : points.reduce((best, next) => (away(next) < (best ? away(best) : 40) ? next : best), null);
    if (!point) return say("tip", "");
    placeTip([[...new Set([point.time, point.last])].map(this.stream.written).join(" to "), describe(point)].flat(), canvas, x, y);
  }

  #listen(onIncident) {
    const { range, player, timeline } = this, zoom = (factor) => () => range.zoomBy(factor, player.frame.place);
    const seekTime = (time) => {
      player.pause();
      player.seek(time);
    };
    const seek = (place) => seekTime(this.stream.timeAt(place));
    const play = () => player.toggle(this.stream.timeAt(range.from));
    const skip = (direction) => () => {
      const { incidents } = this.stream, at = incidents.indexOf(this.#subject?.incident), { place } = player.frame;
      const next = at >= 0 ? incidents[at + direction] : direction > 0 ? incidents.find(({ from }) => from > place) : incidents.findLast(({ from }) => from <= place);
      if (next) onIncident(next);
    };
    const shares = ({ above, below }) => (above === null ? "not judged" : `${percent(above)} of values above their band, ${percent(below)} below`);
    listenToChart($("timeline"), range, {
      seek,
      hover: (x, y) => {
        const incident = x !== undefined && timeline.incidentAt(x, y);
        $("timeline").classList.toggle("pointing", Boolean(incident));
        if (incident) placeTip(describeIncident(this.stream, incident), $("timeline"), x, y);
        else this.#tip($("timeline"), timeline.onStrip(y) ? [] : timeline.points, x, y, shares);
      },
      grab: ({ offsetX, offsetY, pointerType }) => {
        if (timeline.onStrip(offsetY) && !range.whole) return (x) => range.pan(timeline.placeOnStrip(x) - range.from - range.span / 2);
        const incident = timeline.incidentAt(offsetX, offsetY, pointerType === "touch" ? 8 : 3);
        if (!incident || incident === this.#subject?.incident) return null;
        onIncident(incident);
        return () => {};
      },
    });
    listenToChart($("history-chart"), range, { seek, hover: (x, y) => this.#tip($("history-chart"), this.#history.points, x, y, describePoint) });
    listenToKeys($("timeline"), {
      ArrowLeft: (far) => player.step(far ? -10 : -1), ArrowRight: (far) => player.step(far ? 10 : 1), PageUp: skip(-1), PageDown: skip(1),
      Home: () => seekTime(this.stream.status.first), End: () => player.follow(), " ": play, "+": zoom(2), "=": zoom(2), "-": zoom(0.5), 0: () => range.showAll(),
    });
    const clicks = {
      play, back: () => player.step(-1), forward: () => player.step(1), live: () => player.follow(),
      "time-in": zoom(3), "time-out": zoom(1 / 3), "time-all": () => range.showAll(), clock: () => $("go-to").showPicker(),
    };
    for (const [id, action] of Object.entries(clicks)) $(id).addEventListener("click", action);
    $("speed").addEventListener("change", ({ target }) => (player.speed = Number(target.value)));
    $("go-to").addEventListener("change", ({ target: { value } }) => value && seekTime(`${value}:00${this.stream.offsetAt(placeOf(value))}`));
  }
}
