import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import protobuf from 'protobufjs';
import { PACKAGE_ROOT } from '../files/package-root.js';

/** Turns one type of message into bytes and back. Fields that were left out read as their defaults. */
export interface Codec<Message> {
  encode(message: Message): Uint8Array;
  decode(bytes: Uint8Array): Message;
}

export interface Protocol<Up, Down> {
  /** From a client to the server, and back. */
  readonly up: Codec<Up>;
  readonly down: Codec<Down>;
  /** The WebSocket subprotocol, which carries the version. */
  readonly name: string;
  readonly maxMessageBytes: number;
  /** From one client. */
  readonly maxMessagesPerSecond: number;
  /** Whether a peer that answers no ping is dropped. */
  readonly heartbeat: boolean;
}

/** `path` is that of a .proto file within the package. */
export function codecOf<Message extends object>(path: string, name: string): Codec<Message> {
  const type = protobuf.parse(readFileSync(join(PACKAGE_ROOT, path), 'utf8')).root.lookupType(name);
  return {
    encode: (message) => type.encode(message).finish(),
    decode: (bytes) => type.decode(bytes) as unknown as Message,
  };
}

/** A decoded message keeps its defaults in its prototype, so a copy of it would lose each field that is 0. This one has them all. */
export function withDefaults<Message extends object>(decoded: Message): Message {
  const { $type } = decoded as unknown as protobuf.Message;
  return $type.toObject(decoded as unknown as protobuf.Message, { defaults: true }) as Message;
}
