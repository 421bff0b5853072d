import { createReadStream } from "node:fs";
import { gunzipSync } from "node:zlib";
import { messageOf, refusal } from "../../shared/errors.js";
import { decodeText, detectEncoding } from "./decode-text.js";
import { refuseForeign, refuseTrajectory, SAVE_AS_TEXT } from "../formats.js";

/** The name of standard input. */
export const STDIN = "-";

export interface Text {
  text: string;
  encoding: string;
}

function tooLarge(file: string, limit: number): Error {
  const problem = `the file is larger than the limit of ${limit / 2 ** 20} MiB`;
  return refusal(problem, "Check that it is the right file, or shorten it.", { file });
}

function unreadable(file: string, error: unknown): Error {
  switch ((error as NodeJS.ErrnoException).code) {
    case "ENOENT":
    case "ENOTDIR":
      return refusal("there is no such file", "Check the path.", { file });
    case "EISDIR":
      return refusal("this is a folder, not a file", "Name a file in it.", { file });
    default:
      return refusal(`cannot read it: ${messageOf(error)}`, "Check its permissions.", { file });
  }
}

/** A stream, so that a pipe works and a huge file is never loaded. */
async function readBytes(file: string, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (file === STDIN
      ? process.stdin
      : createReadStream(file)) as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      if ((size += chunk.length) > limit) break;
    }
  } catch (error) {
    throw unreadable(file, error);
  }
  if (size > limit) throw tooLarge(file, limit);
  return Buffer.concat(chunks);
}

function gunzip(bytes: Buffer, file: string, limit: number): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: limit });
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(file, limit);
    throw refusal(`the gzip data are damaged: ${messageOf(error)}`, "Copy it again.", { file });
  }
}

/** The text in the bytes of a file, gzipped or not, in any encoding. */
export function textOf(stored: Buffer, file: string, limit: number): Text {
  const bytes = stored[0] === 0x1f && stored[1] === 0x8b ? gunzip(stored, file, limit) : stored;
  refuseTrajectory({ file, bytes, lines: [] });
  refuseForeign(bytes, file);
  const encoding = detectEncoding(bytes);
  const decoded = decodeText(bytes, encoding);
  // Some programs fill the last disk block with zeros.
  let end = decoded.length;
  while (decoded[end - 1] === "\0") end--;
  const text = decoded.slice(0, end);
  if (text.includes("\0")) throw refusal("this is binary data, not text", SAVE_AS_TEXT, { file });
  if (text.trim() === "") {
    throw refusal("the file is empty", "Check the program that should have written it.", { file });
  }
  return { text, encoding };
}

export async function readText(file: string, limit: number): Promise<Text> {
  return textOf(await readBytes(file, limit), file, limit);
}
