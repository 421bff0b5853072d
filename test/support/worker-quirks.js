// Loaded with --import into a real `iozi worker`, to make it misbehave as QUIRKS says.
import { WorkerServiceClient } from "../../dist/shared/generated/iozi/v1/worker_service.js";

const quirks = JSON.parse(process.env.QUIRKS);
const client = WorkerServiceClient.prototype;
const { submitTally, attend } = client;
const spoilt = new WeakSet();
let tallies = 0;

/** Moves pairs from one bin to the next, so that the tally still passes its check. */
function falsify({ blocks: [{ sums }] }) {
  const view = new DataView(sums.buffer, sums.byteOffset);
  const first = 9 * 12;
  let fuller = first + 12;
  while (view.getUint32(fuller, true) < 8) fuller += 12;
  view.setUint32(fuller, view.getUint32(fuller, true) - 7, true);
  view.setUint32(fuller + 12, view.getUint32(fuller + 12, true) + 7, true);
}

client.submitTally = function (request, done) {
  const { tally } = request;
  if (!spoilt.has(tally)) {
    spoilt.add(tally);
    tallies++;
    if (quirks.liesFrom <= tallies) falsify(tally);
    if (quirks.garbles) tally.blocks[0].sums[9 * 12]++;
  }
  if (quirks.crashes) process.kill(process.pid, "SIGKILL");
  let call;
  const send = () => {
    if (quirks.repeats) submitTally.call(this, request, () => {});
    call = submitTally.call(this, request, done);
  };
  const timer = setTimeout(send, quirks.delay ?? 0);
  const cancel = () => (call ? call.cancel() : (clearTimeout(timer), done(new Error("cancelled"))));
  return { cancel };
};

if (quirks.engineVersion) {
  client.attend = function () {
    const call = attend.call(this);
    const write = call.write.bind(call);
    call.write = ({ status }) =>
      write({ status: { ...status, engineVersion: quirks.engineVersion } });
    return call;
  };
}

if (quirks.fails) {
  const { Lane } = await import("../../dist/worker/cpu/lane.js");
  Lane.prototype.run = (ensemble, slice, reply) => setImmediate(reply, { failure: quirks.fails });
}
