// Reads a problem so that its numbers keep their spelling. A number can be an id, which the service reads as its text,
// and JavaScript would turn 10.0 into 10 and round an 18-digit article number.

const MAY_BE_RESPELLED = /\d\.0[\s,\]}]|[^.\d]\d{16}/;

class Spelled extends Number {
  #text;
  constructor(text) {
    super(text);
    this.#text = text;
  }
  toString() {
    return this.#text;
  }
  toJSON() {
    return JSON.rawJSON(this.#text);
  }
}

// An older browser gives no `context`, and gets plain numbers.
const keepSpelling = (_, value, context) =>
  context && Number.isInteger(value) && context.source !== String(value) ? new Spelled(context.source) : value;

export const parseExactly = (text) => JSON.parse(text, MAY_BE_RESPELLED.test(text) ? keepSpelling : undefined);
