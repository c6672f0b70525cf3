import type { LedStatus } from "../api/types";

function describe({ pattern, flashes }: LedStatus): string {
  if (pattern === "flashes") return flashes === 1 ? "single flash" : `${flashes} flashes`;
  return pattern === "slow" ? "blinking" : pattern === "fast" ? "flickering" : pattern;
}

export function Led({ led, named }: { led: LedStatus; named?: boolean }) {
  const colour = /err|alarm|alm|fault|red/i.test(led.name) ? "red" : "green";
  const pattern = led.pattern === "flashes" ? `flashes-${Math.min(led.flashes, 3)}` : led.pattern;
  const words = `${led.name}: ${describe(led)}`;
  return (
    <span class="led-with-name" title={words}>
      <span class={`led ${colour} ${pattern}`} role="img" aria-label={words} />
      {named && (
        <span aria-hidden>
          {led.name} <span class="muted">{describe(led)}</span>
        </span>
      )}
    </span>
  );
}
