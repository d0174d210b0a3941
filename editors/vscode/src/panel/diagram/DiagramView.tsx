// Every automaton of the model.

import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Automaton } from "../../common/report";
import { Banner, Button, classes, count, Empty, Sentence, useSize } from "../controls";
import { send } from "../host";
import type { Moment } from "../run/run";
import { asDrawn } from "./drawn";
import { type Layout, layOut } from "./layout";
import { Picture, toSvg } from "./Picture";
import { usePanning } from "./usePanning";

/** Layout takes seconds beyond this, so it waits to be asked. */
const MOST_EDGES = 200;
const ZOOM_STEP = 1.25;
/** In multiples of the size that fits, and never beyond `LARGEST_SCALE` of its own. */
const ZOOMS = { least: 0.2, most: 30 };
const LARGEST_SCALE = 4;
/** Around and inside a figure. */
const MARGINS = 24;

interface Props {
  automata: Automaton[];
  /** Why the picture is not the text's, if it is not. */
  broken?: string;
  moment?: Moment;
  /** The start of the toolbar. */
  children?: ComponentChildren;
}

export function DiagramView({ automata, broken, moment, children }: Props): VNode {
  const canvas = useRef<HTMLDivElement>(null);
  const { width } = useSize(canvas);
  const [zoom, setZoom] = useState(1);
  const [only, setOnly] = useState("");
  const chosen = automata.filter(({ name }) => name === only);
  const zoomBy = (factor: number): void =>
    setZoom((zoom) => Math.min(Math.max(zoom * factor, ZOOMS.least), ZOOMS.most));
  usePanning(canvas, zoomBy);

  // What was in the middle stays there.
  const middle = useRef({ zoom, x: 0, y: 0 });
  if (canvas.current && middle.current.zoom !== zoom) {
    const { scrollLeft, scrollTop, scrollWidth, scrollHeight, clientWidth, clientHeight } =
      canvas.current;
    const [x, y] = [scrollLeft + clientWidth / 2, scrollTop + clientHeight / 2];
    middle.current = { zoom, x: x / scrollWidth, y: scrollTop && y / scrollHeight };
  }
  useLayoutEffect(() => {
    const [element, { x, y }] = [canvas.current, middle.current];
    element?.scrollTo(
      x * element.scrollWidth - element.clientWidth / 2,
      y * element.scrollHeight - element.clientHeight / 2,
    );
  }, [zoom]);

  useLayoutEffect(() => {
    const lit = canvas.current?.querySelector(".edge.taken");
    // The edge may be longer than the view is wide. Its label comes last, so that wins.
    for (const part of lit?.querySelectorAll(".head, .plate") ?? []) {
      part.scrollIntoView({ block: "nearest", inline: "nearest" });
    }
  }, [moment?.state]);
  return (
    <div class={classes("view diagram", broken !== undefined && "outdated")}>
      <div class="toolbar">
        {children}
        <span class="spacer" />
        {automata.length > 1 && (
          <select aria-label="Automaton" onChange={(event) => setOnly(event.currentTarget.value)}>
            <option value="">All automata</option>
            {automata.map(({ name }) => (
              <option key={name} value={name} selected={name === only}>
                {name}
              </option>
            ))}
          </select>
        )}
        <Button icon="minus" title="Zoom out" onClick={() => zoomBy(1 / ZOOM_STEP)} />
        <Button icon="plus" title="Zoom in" onClick={() => zoomBy(ZOOM_STEP)} />
        <Button icon="fit" title="Fit to width" onClick={() => setZoom(1)} />
      </div>
      {broken !== undefined && (
        <Banner>
          <span>
            This is the last good picture. <Sentence text={broken} />
          </span>
        </Banner>
      )}
      <div class="canvas" ref={canvas}>
        {automata.length === 0 && <Empty>This file has no processes yet.</Empty>}
        {(chosen.length > 0 ? chosen : automata).map((automaton) => (
          <Figure
            key={automaton.name}
            automaton={automaton}
            moment={moment}
            room={width - MARGINS}
            zoom={zoom}
          />
        ))}
      </div>
    </div>
  );
}

interface FigureProps {
  automaton: Automaton;
  moment?: Moment;
  room: number;
  zoom: number;
}

function Figure({ automaton, moment, room, zoom }: FigureProps): VNode {
  const { name, instances, locations, edges, place } = automaton;
  const [insisted, setInsisted] = useState(false);
  const wanted = insisted || Math.max(edges.length, locations.length) <= MOST_EDGES;
  // An edit elsewhere moves every place, and changes nothing in the picture.
  const shape = useMemo(
    () => JSON.stringify(automaton, (key, value: unknown) => (key === "place" ? undefined : value)),
    [automaton],
  );
  const layout = useMemo(
    () => asDrawn(automaton) ?? (wanted ? tryLayout(automaton) : undefined),
    [shape, wanted],
  );
  const exportSvg = (shown: Layout): void => {
    const whole = asDrawn(automaton) ?? tryLayout(automaton, Infinity) ?? shown;
    send({ kind: "exportSvg", name, svg: toSvg(automaton, whole) });
  };
  const own = instances.length === 1 && instances[0] === name;
  return (
    <figure class="automaton" aria-label={name}>
      <figcaption style={{ maxWidth: `${room + 2}px` }}>
        <button class="link" onClick={() => send({ kind: "reveal", place })}>
          {name}
        </button>
        <span class="aside" title={instances.join(", ")}>
          {own ? "" : count(instances.length, "instance")}
        </span>
        <span class="spacer" />
        {layout && (
          <Button icon="save" title={`Export ${name} as SVG`} onClick={() => exportSvg(layout)} />
        )}
      </figcaption>
      {layout ? (
        <Picture
          automaton={automaton}
          layout={layout}
          scale={Math.min(
            zoom * Math.min(Math.max(room, 1) / layout.frame.width, 1.1),
            LARGEST_SCALE,
          )}
          moment={moment}
          onOpen={(part) => send({ kind: "reveal", place: part })}
        />
      ) : (
        <Empty>
          <p>
            With {count(locations.length, "location")} and {count(edges.length, "edge")}, this{" "}
            {wanted
              ? 'could not be drawn. The command "ananke graph" writes it as DOT.'
              : "is slow to draw."}
          </p>
          {!wanted && (
            <Button primary onClick={() => setInsisted(true)}>
              Draw it
            </Button>
          )}
        </Empty>
      )}
    </figure>
  );
}

function tryLayout(automaton: Automaton, mostLines?: number): Layout | undefined {
  try {
    return layOut(automaton, mostLines);
  } catch (error) {
    // dagre recurses, and a very long chain of locations overflows the stack.
    console.error(error);
    return undefined;
  }
}
