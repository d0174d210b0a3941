// Dragging a scrolling element's content, and zooming it with the wheel or by pinching.

import type { RefObject } from "preact";
import { useLayoutEffect } from "preact/hooks";

/** A shorter drag is a click. */
const SLACK = 4;

export function usePanning(
  element: RefObject<HTMLElement | null>,
  zoomBy: (factor: number) => void,
): void {
  useLayoutEffect(() => {
    const target = element.current;
    if (target === null) return undefined;
    const listeners = new AbortController();
    const { signal } = listeners;
    let grip: { x: number; y: number; left: number; top: number } | undefined;
    const take = ({ button, clientX, clientY, target: part }: PointerEvent): void => {
      const { scrollLeft: left, scrollTop: top } = target;
      const isOnPicture = button === 0 && (part as Element).closest(".picture") !== null;
      grip = isOnPicture ? { x: clientX, y: clientY, left, top } : undefined;
    };
    const drag = ({ buttons, clientX, clientY, pointerId }: PointerEvent): void => {
      if (grip === undefined || buttons !== 1) return;
      const [across, down] = [clientX - grip.x, clientY - grip.y];
      // The part under the pointer then gets no click.
      if (Math.hypot(across, down) > SLACK) target.setPointerCapture(pointerId);
      if (target.hasPointerCapture(pointerId)) target.scrollTo(grip.left - across, grip.top - down);
    };
    const zoom = (event: WheelEvent): void => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoomBy(Math.exp(-event.deltaY / 400));
    };
    target.addEventListener("pointerdown", take, { signal });
    target.addEventListener("pointermove", drag, { signal });
    target.addEventListener("wheel", zoom, { signal, passive: false });
    return () => listeners.abort();
  }, [element]);
}
