// Reads standard input in only one schedule, in runs that last long enough for workers to take part.

const pause = new Int32Array(new SharedArrayBuffer(4));

export default function* (sys) {
  Atomics.wait(pause, 0, 0, 4);
  const page = yield* sys.shmat(yield* sys.shmget(0, 100, 0o600));
  yield* sys.shmctl(0, 0);
  yield* sys.fork(function* () {
    for (let value = 1; value <= 7; value++) yield* sys.store8(page, value);
  });
  const seen = [];
  for (let round = 0; round < 5; round++) seen.push(yield* sys.load8(page));
  return seen.join("") === "22556" ? yield* sys.read(0, page + 8, 50) : 0;
}
