// Six digits of seven segments, each with its dot.
import { bit, sequence } from "../../model/format";

export const DIGITS = 6;
const PITCH = 52;
const LAST_DOT_BLINKS = 6;

const across = (y: number) => `M7 ${y}l4 -4h18l4 4l-4 4h-18z`;
const down = (x: number, y: number) => `M${x} ${y}l4 4v18l-4 4l-4 -4v-18z`;
/** Segments a to g, and the dot. */
const SHAPES = [
  across(6),
  down(34, 7),
  down(34, 35),
  across(62),
  down(6, 35),
  down(6, 7),
  across(34),
  "M41 63a3 3 0 1 0 0 -.01z",
];

export function Display({ segments, blinking, text }: { segments: number[]; blinking: number; text: string }) {
  return (
    <svg class="display" viewBox={`-16 -10 ${DIGITS * PITCH + 22} 88`} role="img" aria-label={`Display: ${text}`}>
      {sequence(DIGITS).map((digit) => (
        <g transform={`translate(${digit * PITCH} 0) skewX(-6)`}>
          {SHAPES.map((shape, n) => {
            const isBlinkingDot = digit === DIGITS - 1 && n === SHAPES.length - 1 && bit(blinking, LAST_DOT_BLINKS);
            const lit = isBlinkingDot || bit(segments[digit] ?? 0, n);
            return (
              <path
                d={shape}
                class={lit ? (isBlinkingDot || bit(blinking, digit) ? "lit blinks" : "lit") : undefined}
              />
            );
          })}
        </g>
      ))}
    </svg>
  );
}
