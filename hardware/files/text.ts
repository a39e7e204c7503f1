import { isUtf8 } from 'node:buffer';
import { InputError } from '../../src/errors.js';
import { inputName, readBytes, sizeOf } from './input.js';

/** What we read begins with ASCII, so UTF-16 shows even without a byte-order mark. */
export function encodingOf(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  return /^(fffe|..00)$/.test(mark) ? 'utf-16le' : /^(feff|00..)$/.test(mark) ? 'utf-16be' : 'utf-8';
}

/** Whether a file that begins so is text: nearly all ASCII, with no control characters, and in lines or JSON or numbers. */
export function isText(head: Buffer): boolean {
  const text = new TextDecoder(encodingOf(head)).decode(head);
  const foreign = text.replace(/[\s -~]/g, '').length;
  return (
    !/[^\P{Cc}\t\r\n]/u.test(text) && foreign <= text.length / 4 && /[\r\n]|^\{\s*"|^[-\d.e+ ]+,[-\d.e+, ]+$/.test(text)
  );
}

/** Text as editors save it. `exact` is false for an unknown code page, in which only the ASCII can be trusted. */
export function decodeText(bytes: Buffer): { text: string; exact: boolean } {
  const encoding = encodingOf(bytes);
  if (encoding === 'utf-8' && !isUtf8(bytes)) {
    return { text: bytes.toString('latin1').replace(/^\xef\xbb\xbf/, ''), exact: false };
  }
  return { text: new TextDecoder(encoding).decode(bytes), exact: true };
}

/** A whole file or pipe. `what` says what it is meant to be, for messages. */
export async function readWhole(path: string, what: string, maxBytes: number): Promise<Buffer> {
  const tooLong = new InputError(
    `${inputName(path)}: ${what} holds at most ${maxBytes} bytes; check that it is the right file`,
  );
  if ((sizeOf(path) ?? 0) > maxBytes) throw tooLong;
  const pieces: Uint8Array[] = [];
  let length = 0;
  for await (const piece of readBytes(path)) {
    pieces.push(piece);
    length += piece.length;
    if (length > maxBytes) throw tooLong;
  }
  return Buffer.concat(pieces);
}

/** The same as text, with plain line ends. */
export async function readText(path: string, what: string, maxBytes: number): Promise<string> {
  const { text, exact } = decodeText(await readWhole(path, what, maxBytes));
  if (exact) return text.replace(/\r\n?/g, '\n');
  const line = text.slice(0, text.search(/[\x80-\xff]/)).split('\n').length;
  throw new InputError(`${inputName(path)}, line ${line}: the text is in an unknown encoding; save it as UTF-8`);
}
