import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { copyText, linkToWork } from "../state/files.js";
import { notifyError } from "../state/notices.js";
import { Button } from "./button.js";

export function ShareButton(): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const link = useSignal({ address: "", leavesTable: false });
  const outcome = useSignal("");
  const open = async (): Promise<void> => {
    [link.value, outcome.value] = [await linkToWork(), ""];
    dialog.current?.showModal();
  };
  const copy = async (): Promise<void> => {
    outcome.value = (await copyText(link.value.address)) ? "Copied." : "Select the link, and copy it by hand.";
  };
  const isLocal = ["localhost", "127.0.0.1"].includes(location.hostname);
  return (
    <>
      <Button kind="quiet" icon="link" label="Share" onClick={() => open().catch(notifyError)}>
        Share
      </Button>
      <dialog ref={dialog} aria-label="A link to this work">
        <h2>A link to this work</h2>
        <p>
          The model and its settings are inside the link. Nothing is uploaded.
          {link.value.leavesTable && " Your table is not in it; “Save work” makes a file that has both."}
          {isLocal && " It opens on any machine where the studio runs at this address."}
        </p>
        <input
          readOnly
          aria-label="Link"
          value={link.value.address}
          onFocus={(event) => event.currentTarget.select()}
        />
        <div class="row end">
          <output class="hint">{outcome.value}</output>
          <Button onClick={() => dialog.current?.close()}>Close</Button>
          <Button kind="primary" icon="copy" onClick={copy}>
            Copy link
          </Button>
        </div>
      </dialog>
    </>
  );
}
