// `writer.ts FILE COUNT` adds one to the journal's counter COUNT times. `writer.ts FILE hold` takes the lock for ever.
import { Journal } from '../../engine/journal/journal.ts';

const [file, count] = process.argv.slice(2);
const journal = new Journal(file, { initial: () => [], apply: (state, entry) => state.push(entry) });

function holdForEver() {
  console.log('held');
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60_000);
}

if (count === 'hold') void journal.append(holdForEver);
for (let n = 0; n < Number(count); n++) void journal.append((state) => state.length);
