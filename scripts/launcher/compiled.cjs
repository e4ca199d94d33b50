// Runs a bundle from the code that V8 compiled for it last time. Node 20 has no such cache of its own.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const { createRequire } = require('node:module');
const path = require('node:path');
const { Script } = require('node:vm');
const zlib = require('node:zlib');

const SEAL_BYTES = 32;

/**
 * V8 checks only the length of the source and none of the code, so it would run stale code, and crash on damaged code.
 * @param {Buffer} source @param {Buffer} code @returns {Buffer}
 */
const sealOf = (source, code) => createHash('sha256').update(source).update(code).digest();

/** Packing keeps an install small. The server's is left alone, as unpacking would stay in its memory. @param {string} cache */
const isPacked = (cache) => !path.basename(cache).startsWith('server');

/** @param {string} cache @param {Buffer} source @returns {Buffer | undefined} */
function readCode(cache, source) {
  try {
    const sealed = fs.readFileSync(cache);
    const code = sealed.subarray(SEAL_BYTES);
    if (!sealOf(source, code).equals(sealed.subarray(0, SEAL_BYTES))) return undefined;
    return isPacked(cache) ? zlib.inflateRawSync(code, { chunkSize: source.length * 2 }) : code;
  } catch {
    return undefined;
  }
}

/** @param {string} cache @param {Buffer} source @param {Script} script */
function saveCode(cache, source, script) {
  const scratch = `${cache}.${process.pid}`;
  try {
    fs.accessSync(path.dirname(cache), fs.constants.W_OK);
    const data = script.createCachedData();
    const code = isPacked(cache) ? zlib.deflateRawSync(data, { level: 1 }) : data;
    fs.writeFileSync(scratch, Buffer.concat([sealOf(source, code), code]));
    fs.renameSync(scratch, cache);
  } catch {
    // The next start compiles again.
  }
}

/** @param {string} file */
function runCompiled(file) {
  const cache = `${file}.${process.version}.${process.arch}.code`;
  const source = fs.readFileSync(file);
  const cachedData = readCode(cache, source);
  const script = new Script(`(function(require,module,__dirname){${source}\n})`, { filename: file, cachedData });
  script.runInThisContext()(createRequire(file), { exports: {} }, path.dirname(file));
  if (cachedData && !script.cachedDataRejected) return;
  // V8 compiles a function when it is first called, so the code is saved once some work has been done.
  const save = () => saveCode(cache, source, script);
  process.once('exit', save);
  setTimeout(() => {
    process.off('exit', save);
    save();
  }, 2000).unref();
}

module.exports = { runCompiled };
