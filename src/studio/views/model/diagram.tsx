import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { diagramSvg } from "../../../charts/diagram.js";
import { toElement } from "../../../charts/dom.js";
import type { Model } from "../../../model/model.js";
import { Downloads } from "../../components/downloads.js";
import { useWidth } from "../../components/use-width.js";
import { stem } from "../../project/project.js";
import { theme } from "../../state/theme.js";

export function Diagram({ model }: { model: Model }): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const [width, name] = [useWidth(holder), theme.value];
  useEffect(() => {
    if (width > 0) holder.current?.replaceChildren(toElement(diagramSvg(model, { width, theme: name }), document));
  }, [model, width, name]);
  return (
    <>
      <div class="card-head">
        <h2>Flows</h2>
        <Downloads name={`${stem(model.source.file)}-diagram`} draw={() => diagramSvg(model, { theme: name })} />
      </div>
      <div class="diagram" ref={holder} />
    </>
  );
}
