// Bits, one to a byte, and the turbo encoder.

/** Each of `count` bytes becomes eight bits, the highest first. */
export function unpack(bytes: usize, count: i32, bits: usize): void {
  const masks = i8x16(-128, 64, 32, 16, 8, 4, 2, 1, -128, 64, 32, 16, 8, 4, 2, 1);
  for (let at: usize = 0; at < usize(count); at += 2) {
    const pair = v128.load_splat<u16>(bytes + at);
    const spread = v128.shuffle<u8>(pair, pair, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
    v128.store(bits + at * 8, i8x16.min_u(v128.and(spread, masks), i8x16.splat(1)));
  }
}

/** Writes the three (input, parity) pairs that empty the register. The right input leaves its newest bit 0. */
function terminate(steps: usize, endState: u32, tail: usize): void {
  for (let at: usize = 0, state = endState; at < 6; at += 2) {
    const input = u32(load<u8>(steps + (state & 14))) >> 3;
    state = load<u8>(steps + ((state & 14) | input));
    store<u8>(tail + at, u8(input));
    store<u8>(tail + at, u8(state & 1), 1);
  }
}

/**
 * `steps` is indexed by 2 × state + input bit, and holds 2 × next state + parity bit. `codeword` is room for the data,
 * both parities and the tails, of which the `count` bits at the u16 places `sent` go to `output`.
 */
export function turboEncode(
  bytes: usize,
  length: i32,
  steps: usize,
  interleaver: usize,
  codeword: usize,
  sent: usize,
  count: i32,
  output: usize,
): void {
  const bits = usize(length);
  unpack(bytes, length >> 3, codeword);
  let first: u32 = 0;
  let second: u32 = 0;
  for (let n: usize = 0; n < bits; n++) {
    first = load<u8>(steps + ((first & 14) | load<u8>(codeword + n)));
    second = load<u8>(steps + ((second & 14) | load<u8>(codeword + load<u16>(interleaver + n * 2))));
    store<u8>(codeword + bits + n, u8(first & 1));
    store<u8>(codeword + bits * 2 + n, u8(second & 1));
  }
  terminate(steps, first, codeword + bits * 3);
  terminate(steps, second, codeword + bits * 3 + 6);
  for (let n: usize = 0; n < usize(count); n++) store<u8>(output + n, load<u8>(codeword + load<u16>(sent + n * 2)));
}
