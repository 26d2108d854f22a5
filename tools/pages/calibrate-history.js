/* exported EditHistory */

/** The state, the steps to undo and redo, and a copy that outlasts a reload. */
class EditHistory {
  /**
   * @param {State} opened
   * @param {string} identity Differs between pages, so that none takes another's copy.
   */
  constructor(opened, identity) {
    this.identity = identity;
    this.state = opened;
    /** @type {State[]} */
    this.past = [];
    /** @type {State[]} */
    this.future = [];
    this.saved = this.contents();
    /** The field or mark whose edits are adding up to one step. */
    this.subject = null;
    try {
      const copy = JSON.parse(sessionStorage.getItem("kdt-calibrate"));
      if (copy?.identity === identity) Object.assign(this, copy);
    } catch {
      // The browser forbids storage. Leaving with unsaved work still asks first.
    }
  }

  /**
   * @param {(state: State) => void} action
   * @param {object} [subject] Successive edits of one subject are one step, until endStep().
   */
  change(action, subject = null) {
    const before = structuredClone(this.state);
    action(this.state);
    if (JSON.stringify(before) === JSON.stringify(this.state)) return;
    if (!subject || subject !== this.subject) this.past.push(before);
    this.subject = subject;
    this.future = [];
    this.keep();
  }

  endStep() {
    this.subject = null;
  }

  undo() {
    this.move(this.past, this.future);
  }

  redo() {
    this.move(this.future, this.past);
  }

  markSaved() {
    this.saved = this.contents();
    this.keep();
  }

  isSaved() {
    return this.saved === this.contents();
  }

  move(from, to) {
    if (from.length === 0) return;
    to.push(this.state);
    this.state = from.pop();
    this.endStep();
    this.keep();
  }

  contents() {
    return JSON.stringify({...this.state, tool: undefined});
  }

  keep() {
    const stepsKept = 50;
    const {identity, state, saved} = this;
    try {
      sessionStorage.setItem("kdt-calibrate", JSON.stringify({identity, state, saved, past: this.past.slice(-stepsKept)}));
    } catch {
      // As above.
    }
  }
}
