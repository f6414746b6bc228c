// Espruino's additions to the language, for an engine that lacks them. Never import this into a test's own realm.
const global = new Function('return this')();
const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const MOST_BUFFER_BYTES = 0xffff;

const typedArrays = Object.getPrototypeOf(Uint8Array.prototype);
const engineSet = typedArrays.set;

function bytesOf(data) {
  if (typeof data !== 'string') return data;
  const bytes = new Uint8Array(data.length);
  for (let index = 0; index < data.length; index++) bytes[index] = data.charCodeAt(index);
  return bytes;
}

function fold(data, start, step) {
  const bytes = bytesOf(data);
  let result = start;
  for (let index = 0; index < bytes.length; index++) result = step(result, bytes[index]);
  return result;
}

/** Text is cut off at the end, which serial drivers rely on. An array that does not fit throws: it is a mistake. */
typedArrays.set = function (source, offset = 0) {
  const fitting = typeof source === 'string' ? bytesOf(source.substring(0, this.length - offset)) : source;
  if (offset < 0 || offset + fitting.length > this.length) throw new RangeError('set() past the end');
  engineSet.call(this, fitting, offset);
};

typedArrays.fill = function (value, start = 0, end = this.length) {
  for (let index = start; index < end; index++) this[index] = value;
  return this;
};

function crcStep(before, byte) {
  let crc = before ^ byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
}

global.E = {
  CRC32: (data) => ~fold(data, -1, crcStep) >>> 0,
  sum: (data) => fold(data, 0, (sum, byte) => sum + byte),
  variance: (data, mean) => fold(data, 0, (sum, byte) => sum + (byte - mean) * (byte - mean)),
  toString: (data) => fold(data, '', (text, byte) => text + String.fromCharCode(byte)),
  toFlatString: (data) => E.toString(data),
  toArrayBuffer(text) {
    if (text.length > MOST_BUFFER_BYTES) throw new Error('ArrayBuffer too long');
    return bytesOf(text).buffer;
  },
};

global.btoa = (data) => {
  const bytes = bytesOf(data);
  let text = '';
  for (let at = 0; at < bytes.length; at += 3) {
    const group = (bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2];
    for (let digit = 0; digit < 4; digit++)
      text += at + digit > bytes.length ? '=' : BASE64[(group >> (18 - 6 * digit)) & 63];
  }
  return text;
};

global.atob = (text) => {
  let bytes = '';
  let group = 0;
  for (let at = 0; at < text.length && text[at] !== '='; at++) {
    group = (group << 6) | (BASE64.indexOf(text[at]) & 63);
    if (at % 4 > 0) bytes += String.fromCharCode((group >> (6 - 2 * (at % 4))) & 0xff);
  }
  return bytes;
};

/** Tests route each computed shift count through this: on ARM, one outside 0 to 31 gives 0. */
global.checkedShiftCount = (count) => {
  if (!(count >= 0 && count < 32)) throw new RangeError(`a shift by ${count}`);
  return count;
};
