// A teacher's corrections, kept in the browser under a key that follows from the report's content.

class Store {
  constructor(key, readers, warning) {
    Object.assign(this, { key, readers, warning, isUnsaved: false });
    addEventListener("beforeunload", (event) => {
      if (this.isUnsaved) event.preventDefault();
    });
    this.attempt(() => {
      localStorage.setItem(`${key} trial`, "");
      localStorage.removeItem(`${key} trial`);
    });
  }

  /** A browser may forbid storage, or have no room left in it. */
  attempt(action) {
    try {
      action();
      return true;
    } catch {
      this.warning.hidden = false;
      return false;
    }
  }

  load() {
    this.attempt(() => {
      const saved = JSON.parse(localStorage.getItem(this.key)) ?? [];
      for (const reader of this.readers) reader.corrections = new Map(saved[reader.number]);
    });
  }

  save() {
    const saved = JSON.stringify(this.readers.map((reader) => [...reader.corrections]));
    this.isUnsaved = !this.attempt(() => localStorage.setItem(this.key, saved));
  }

  /** Without this, two windows on one report would overwrite each other's corrections. */
  follow(onChange) {
    addEventListener("storage", (event) => {
      if (event.key !== this.key) return;
      this.load();
      onChange();
    });
  }
}
