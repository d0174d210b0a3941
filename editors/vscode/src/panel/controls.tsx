// Small parts that every view uses.

import type { ComponentChildren, RefObject, VNode } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";

const icons = {
  first: "M3.5 3.5h9M4 12l4-4.5 4 4.5",
  previous: "M4 10.2l4-4.5 4 4.5",
  next: "M4 5.8l4 4.5 4-4.5",
  last: "M3.5 12.5h9M4 4l4 4.5L12 4",
  save: "M8 2.5v7.5M5 7.2 8 10l3-2.8M3 11v2.5h10V11",
  open: "M2 12.5v-9h4l1.5 1.5H13v2M2 12.5 4 7h10.5l-2 5.5z",
  plus: "M8 3.5v9M3.5 8h9",
  minus: "M3.5 8h9",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  restart: "M3.2 6.2A5 5 0 1 1 3 8.8M2.8 2.8v3.6h3.6",
  play: "M5 3.2v9.6L12.5 8z",
  pause: "M5.5 3.5v9M10.5 3.5v9",
  random: "M3 3h10v10H3zM5.6 5.6h.3v.3h-.3zM7.85 7.85h.3v.3h-.3zM10.1 10.1h.3v.3h-.3z",
  close: "M4.5 4.5l7 7M11.5 4.5l-7 7",
  plot: "M2.5 12h3V5h4v4h4",
  filter: "M2.5 3.5h11L9.3 8.5v4l-2.6-1.2V8.5z",
};

interface ButtonProps {
  icon?: keyof typeof icons;
  /** The tooltip, and the name of a button that shows only its icon. */
  title?: string;
  disabled?: boolean;
  pressed?: boolean;
  primary?: boolean;
  onClick: (event: MouseEvent) => void;
  children?: ComponentChildren;
}

export function Button(props: ButtonProps): VNode {
  const { icon, title, children } = props;
  return (
    <button
      type="button"
      class={classes("button", props.primary && "primary")}
      title={title}
      aria-label={children === undefined ? title : undefined}
      aria-pressed={props.pressed}
      disabled={props.disabled}
      onClick={props.onClick}
    >
      {icon && (
        <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
          <path d={icons[icon]} />
        </svg>
      )}
      {children}
    </button>
  );
}

export function Banner({ children }: { children: ComponentChildren }): VNode {
  return (
    <div class="banner" role="status">
      {children}
    </div>
  );
}

export function Empty({ children }: { children: ComponentChildren }): VNode {
  return <div class="empty">{children}</div>;
}

/** One of the server's sentences, which quote the model's text in backticks. */
export function Sentence({ text }: { text: string }): VNode {
  const parts = text.split("`");
  return <span>{parts.map((part, index) => (index % 2 ? <code>{part}</code> : part))}</span>;
}

export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(" ");
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString("en")} ${noun}${amount === 1 ? "" : "s"}`;
}

/** The inner size of an element, kept up to date. */
export function useSize(element: RefObject<HTMLElement | null>): { width: number; height: number } {
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const target = element.current;
    if (target === null) return undefined;
    const measure = (): void => setSize({ width: target.clientWidth, height: target.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(target);
    measure();
    return () => observer.disconnect();
  }, [element]);
  return size;
}
