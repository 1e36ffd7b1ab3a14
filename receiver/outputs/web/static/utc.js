// Unix seconds as text in UTC, and back. Text fits an input of type datetime-local.

export const isoOf = (seconds, length = 19) => new Date(1000 * seconds).toJSON()?.slice(0, length) ?? "";
export const dateOf = (seconds, length) => isoOf(seconds, length).replace("T", " ");
export const secondsOf = (text) => Date.parse(`${text}Z`) / 1000;
