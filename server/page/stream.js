// A stream of snapshots: the service's archive, or a file that it has watched. ../pagetime.go has the routes.

import { request, unframe } from "./api.js";
import { offsetOf, placeOf, timeAt, written } from "./times.js";

// Frames are fetched some at a time, and kept, up to these numbers of values.
const BATCH_VALUES = 1 << 15;
const KEPT_VALUES = 1 << 20;

const placed = (point) => Object.assign(point, { from: placeOf(point.time), to: placeOf(point.last) });

export class Stream {
  status = {};
  incidents = [];
  overview = [];
  scale = null;
  #batches = [];

  constructor(graph, run = "") {
    Object.assign(this, { graph, run });
  }

  async #get(route, parameters, signal) {
    const response = await request(`page/${route}`, { parameters: { ...parameters, run: this.run }, signal });
    return this.graph.check(response);
  }

  // refresh fetches what has changed, and reports whether anything has.
  async refresh(signal) {
    const status = await (await this.#get("status", {}, signal)).json();
    const changed = (...keys) => keys.some((key) => status[key] !== this.status[key]);
    if (!changed(...Object.keys(status), "problem")) return false;
    const grown = changed("past_version", "last", "judged", "snapshots");
    const [incidents, sensors, overview] = await Promise.all([
      changed("past_version", "incidents_version") ? this.#incidents(signal) : this.incidents,
      changed("past_version", "sensors") ? this.#sensors(signal) : this.sensors,
      grown ? this.timeline({ points: 1000 }, signal) : this.overview,
    ]);
    if (grown) this.#batches = [];
    if (changed("snapshots")) this.fed = Date.now();
    Object.assign(this, { status, incidents, sensors, overview, daily: overview.every(({ time }) => time.includes("T00:00:00")) });
    if (status.snapshots > 0) [this.first, this.last] = [placeOf(status.first), placeOf(status.last)];
    if (status.judged && !this.scaled) await this.#seedScale(signal);
    return true;
  }

  // #seedScale reads the lowest and the highest snapshots, so that colors keep their meaning while time plays.
  async #seedScale(signal) {
    const byMean = this.overview.filter(({ mean }) => mean !== null).sort((a, b) => a.mean - b.mean);
    if (byMean.length > 0) await Promise.all([byMean[0], byMean.at(-1)].map(({ time }) => this.frameAt(time, signal)));
    this.scaled = this.status.behind === 0 && this.status.snapshots > 100;
  }

  async #incidents(signal) {
    const lines = (await (await this.#get("incidents", {}, signal)).text()).split("\n").filter(Boolean);
    return lines.map((line) => JSON.parse(line))
      .sort((a, b) => placeOf(a.detected) - placeOf(b.detected))
      .map((incident, i) => ({ ...incident, number: i + 1, from: placeOf(incident.start), to: incident.end ? placeOf(incident.end) : Infinity }));
  }

  async #sensors(signal) {
    return new Uint8Array(await (await this.#get("sensors", {}, signal)).arrayBuffer());
  }

  async timeline(parameters, signal) {
    return (await (await this.#get("timeline", parameters, signal)).json()).points.map(placed);
  }

  async history(parameters, signal) {
    const history = await (await this.#get("history", parameters, signal)).json();
    history.points.forEach(placed);
    return history;
  }

  // frameAt returns the last snapshot that is not after a time, or else the first.
  async frameAt(time, signal) {
    const place = placeOf(time), batches = this.#batches;
    let batch = batches.find((frames) => frames[0].place <= place && (!frames.at(-1).next || place < placeOf(frames.at(-1).next)));
    if (!batch) {
      batches.push((batch = await this.#frames(time, signal)));
      while (batches.length > 2 && batches.length * batch.length * this.graph.nodes > KEPT_VALUES) batches.shift();
    }
    return batch.findLast((frame) => frame.place <= place) ?? batch[0];
  }

  async #frames(time, signal) {
    const { nodes } = this.graph, count = Math.min(64, Math.max(2, Math.floor(BATCH_VALUES / nodes)));
    const { head: { times, previous, next, scale }, take } = await unframe(await this.#get("frames", { time, count }, signal));
    this.#widenScale(scale);
    return times.map((time, i) => {
      const [values, expected, low, high] = [0, 1, 2, 3].map(() => take(Float64Array, nodes));
      return { time, place: placeOf(time), previous: times[i - 1] ?? previous, next: times[i + 1] ?? next, values, expected, low, high };
    });
  }

  #widenScale(scale) {
    const old = this.scale;
    if (!old || old.low === old.high) return void (this.scale = scale);
    if (scale.low === scale.high) return;
    const low = this.scaled && scale.low > old.low - (old.high - old.low) / 2 ? old.low : Math.min(old.low, scale.low);
    const high = this.scaled && scale.high < old.high + (old.high - old.low) / 2 ? old.high : Math.max(old.high, scale.high);
    this.scale = { low, high, min: Math.min(old.min, scale.min), max: Math.max(old.max, scale.max), diverging: Math.min(-low, high) >= Math.max(-low, high) / 10 };
  }

  offsetAt = (place) => offsetOf((this.overview.findLast(({ from }) => from <= place) ?? this.overview[0])?.time ?? "");
  timeAt = (place) => timeAt(place, this.offsetAt(place));
  written = (time) => written(time, this.daily);

  get warm() {
    return this.overview.some(({ above }) => above !== null);
  }

  // step is the usual time from one snapshot to the next.
  get step() {
    return (this.last - this.first) / Math.max(1, this.status.snapshots - 1) || 1000;
  }

  // newest is the snapshot to follow. One that is about to be judged has no band yet.
  get newest() {
    const { judged, last, behind } = this.status;
    return judged && behind <= 2 ? judged : last;
  }
}
