// Passes of a Stockham FFT, which sorts as it goes. Each reads `radix` parts of `part` bytes from `input`, and writes
// runs of `run` bytes to `output`. `twiddles` holds exp(-2πik / size) as pairs of scalars.
import { add, multiplyAdd, mul, sub } from '../shared/simd';

function storeRotated(at: usize, re: v128, im: v128, twiddles: usize, offset: usize): void {
  if (offset == 0) {
    v128.store(at, re);
    v128.store(at, im, 16);
    return;
  }
  const cos = v128.load32_splat(twiddles + offset);
  const sin = v128.load32_splat(twiddles + offset, 4);
  v128.store(at, sub(mul(re, cos), mul(im, sin)));
  v128.store(at, add(mul(re, sin), mul(im, cos)), 16);
}

/** A pass of radix 2. */
export function radix2Pass(input: usize, output: usize, twiddles: usize, part: usize, run: usize): void {
  for (let done: usize = 0; done < part; done += run, output += run) {
    for (const end = input + run; input < end; input += 32, output += 32) {
      const re0 = v128.load(input),
        im0 = v128.load(input, 16);
      const re1 = v128.load(input + part),
        im1 = v128.load(input + part, 16);
      inline.always(storeRotated(output, add(re0, re1), add(im0, im1), twiddles, 0));
      inline.always(storeRotated(output + run, sub(re0, re1), sub(im0, im1), twiddles, done >> 2));
    }
  }
}

/** A pass of radix 4. */
export function radix4Pass(input: usize, output: usize, twiddles: usize, part: usize, run: usize): void {
  for (let done: usize = 0; done < part; done += run, output += run * 3) {
    const turn = done >> 2;
    for (const end = input + run; input < end; input += 32, output += 32) {
      const re0 = v128.load(input),
        im0 = v128.load(input, 16);
      const re2 = v128.load(input + part * 2),
        im2 = v128.load(input + part * 2, 16);
      const sumRe02 = add(re0, re2),
        sumIm02 = add(im0, im2);
      const gapRe02 = sub(re0, re2),
        gapIm02 = sub(im0, im2);
      const re1 = v128.load(input + part),
        im1 = v128.load(input + part, 16);
      const re3 = v128.load(input + part * 3),
        im3 = v128.load(input + part * 3, 16);
      const sumRe13 = add(re1, re3),
        sumIm13 = add(im1, im3);
      const gapRe13 = sub(re1, re3),
        gapIm13 = sub(im1, im3);
      inline.always(storeRotated(output, add(sumRe02, sumRe13), add(sumIm02, sumIm13), twiddles, 0));
      inline.always(storeRotated(output + run * 2, sub(sumRe02, sumRe13), sub(sumIm02, sumIm13), twiddles, turn * 2));
      inline.always(storeRotated(output + run, add(gapRe02, gapIm13), sub(gapIm02, gapRe13), twiddles, turn));
      inline.always(storeRotated(output + run * 3, sub(gapRe02, gapIm13), add(gapIm02, gapRe13), twiddles, turn * 3));
    }
  }
}

/** A pass of radix 5, which the usual 25 ms frame of 400 samples needs. */
export function radix5Pass(input: usize, output: usize, twiddles: usize, part: usize, run: usize): void {
  const cos1 = v128.load32_splat(twiddles + (part >> 2)),
    sin1 = v128.load32_splat(twiddles + (part >> 2), 4);
  const cos2 = v128.load32_splat(twiddles + (part >> 1)),
    sin2 = v128.load32_splat(twiddles + (part >> 1), 4);
  for (let done: usize = 0; done < part; done += run, output += run * 4) {
    const turn = done >> 2;
    for (const end = input + run; input < end; input += 32, output += 32) {
      const re0 = v128.load(input),
        im0 = v128.load(input, 16);
      const re1 = v128.load(input + part),
        im1 = v128.load(input + part, 16);
      const re4 = v128.load(input + part * 4),
        im4 = v128.load(input + part * 4, 16);
      const sumRe14 = add(re1, re4),
        sumIm14 = add(im1, im4);
      const gapRe14 = sub(re1, re4),
        gapIm14 = sub(im1, im4);
      const re2 = v128.load(input + part * 2),
        im2 = v128.load(input + part * 2, 16);
      const re3 = v128.load(input + part * 3),
        im3 = v128.load(input + part * 3, 16);
      const sumRe23 = add(re2, re3),
        sumIm23 = add(im2, im3);
      const gapRe23 = sub(re2, re3),
        gapIm23 = sub(im2, im3);
      inline.always(
        storeRotated(output, add(re0, add(sumRe14, sumRe23)), add(im0, add(sumIm14, sumIm23)), twiddles, 0),
      );

      let evenRe = add(re0, add(mul(sumRe14, cos1), mul(sumRe23, cos2)));
      let evenIm = add(im0, add(mul(sumIm14, cos1), mul(sumIm23, cos2)));
      let oddRe = add(mul(gapRe14, sin1), mul(gapRe23, sin2));
      let oddIm = add(mul(gapIm14, sin1), mul(gapIm23, sin2));
      inline.always(storeRotated(output + run, sub(evenRe, oddIm), add(evenIm, oddRe), twiddles, turn));
      inline.always(storeRotated(output + run * 4, add(evenRe, oddIm), sub(evenIm, oddRe), twiddles, turn * 4));

      evenRe = add(re0, add(mul(sumRe14, cos2), mul(sumRe23, cos1)));
      evenIm = add(im0, add(mul(sumIm14, cos2), mul(sumIm23, cos1)));
      oddRe = sub(mul(gapRe14, sin2), mul(gapRe23, sin1));
      oddIm = sub(mul(gapIm14, sin2), mul(gapIm23, sin1));
      inline.always(storeRotated(output + run * 2, sub(evenRe, oddIm), add(evenIm, oddRe), twiddles, turn * 2));
      inline.always(storeRotated(output + run * 3, add(evenRe, oddIm), sub(evenIm, oddRe), twiddles, turn * 3));
    }
  }
}

/** A pass of any odd radix. Outputs `k` and `radix - k` share their products. */
export function oddPass(input: usize, output: usize, twiddles: usize, part: usize, run: usize, radix: usize): void {
  for (let done: usize = 0; done < part; done += run, output += run * (radix - 1)) {
    const turn = done >> 2;
    for (const end = input + run; input < end; input += 32, output += 32) {
      for (let k: usize = 0; k * 2 < radix; k++) {
        let evenRe = v128.load(input),
          evenIm = v128.load(input, 16);
        let oddRe = f32x4.splat(0),
          oddIm = oddRe;
        for (let j: usize = 1, root = k; j * 2 < radix; j++, root += root + k < radix ? k : k - radix) {
          const cos = v128.load32_splat(twiddles + root * (part >> 2));
          const sin = v128.load32_splat(twiddles + root * (part >> 2), 4);
          const low = input + part * j,
            high = input + part * (radix - j);
          evenRe = multiplyAdd(evenRe, cos, add(v128.load(low), v128.load(high)));
          evenIm = multiplyAdd(evenIm, cos, add(v128.load(low, 16), v128.load(high, 16)));
          oddRe = multiplyAdd(oddRe, sin, sub(v128.load(low), v128.load(high)));
          oddIm = multiplyAdd(oddIm, sin, sub(v128.load(low, 16), v128.load(high, 16)));
        }
        inline.always(storeRotated(output + run * k, sub(evenRe, oddIm), add(evenIm, oddRe), twiddles, turn * k));
        if (k == 0) continue;
        inline.always(
          storeRotated(
            output + run * (radix - k),
            add(evenRe, oddIm),
            sub(evenIm, oddRe),
            twiddles,
            turn * (radix - k),
          ),
        );
      }
    }
  }
}
