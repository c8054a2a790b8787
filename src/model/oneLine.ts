/** Makes a user's name fit for a message. */

const escapeControl = (control: string): string =>
  control < " " ? JSON.stringify(control).slice(1, -1) : `\\u00${control.charCodeAt(0).toString(16)}`

/** A name with a line break or a terminal escape in it must not forge a line of the output. */
export const oneLine = (text: string): string => text.replace(/\p{Cc}/gu, escapeControl)
