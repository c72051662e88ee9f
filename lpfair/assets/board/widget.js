// The board as an anywidget, whose state is the kernel's too.

/** @import {State} from "./history.js" */
import { embed } from "./board.js";
import { counted } from "./wording.js";

/**
 * The part of anywidget's model that is used here.
 * @typedef {object} Model
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {() => void} save_changes
 * @property {(message: object) => void} send
 * @property {(event: string, listener: (message: any) => void) => void} on
 * @property {(event: string, listener: (message: any) => void) => void} off
 */

/** @param {{model: Model, el: HTMLElement}} view */
function render({ model, el }) {
  const data = model.get("_data");
  /** @type {(message: {refusal: string}) => void} */
  let answered = () => {};
  const repair = async () => {
    const before = history.state.labels;
    session.pick(-1, "Repairing… The first repair pauses to compile.");
    model.send({ repair: true });
    const { refusal } = await new Promise((resolve) => (answered = resolve));
    const moved = history.state.labels.filter((c, v) => c !== before[v]).length;
    const done = moved
      ? `The repair moved ${counted(moved, data.words.row)}.`
      : "Nothing to repair.";
    session.show({ said: refusal ? `No repair. ${refusal}` : done });
  };
  const note = "A notebook saved with its widgets holds this personal data.";
  const session = embed(el, model.get("_style"), data, data.sweep ? {} : { note, repair });
  const { history } = session;
  /** @returns {State} */
  const shared = () => ({ lifted: [], ...model.get("_state") });
  const follow = () => {
    if (!history.isAt(shared())) history.go(shared(), "");
  };
  /** @param {{refusal: string}} message */
  const hear = (message) => answered(message);
  follow();
  model.on("change:_state", follow);
  model.on("msg:custom", hear);
  history.watch(() => {
    if (history.isAt(shared())) return;
    model.set("_state", history.state);
    model.save_changes();
  });
  return () => {
    model.off("change:_state", follow);
    model.off("msg:custom", hear);
  };
}

export default { render };
