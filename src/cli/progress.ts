/** One line on a terminal that says what the command is doing, once it has run for a while. */

export interface Terminal {
  readonly isTTY?: boolean
  readonly columns?: number
  write(text: string): unknown
}

export interface ProgressLine {
  show(doing: string): void
  /** Takes the line away. */
  end(): void
}

const quietMillis = 2000
const tickMillis = 100
const clearLine = "\r\x1b[K"

export const progressLine = (terminal: Terminal): ProgressLine => {
  let doing = "Starting"
  let millis = 0
  const tick = () => {
    millis += tickMillis
    if (millis < quietMillis) return
    terminal.write(clearLine + `[${Math.floor(millis / 1000)}s] ${doing}`.slice(0, (terminal.columns || 80) - 1))
  }
  const timer = terminal.isTTY ? setInterval(tick, tickMillis) : undefined
  return {
    show: (next) => void (doing = next),
    end: () => {
      clearInterval(timer)
      if (millis >= quietMillis) terminal.write(clearLine)
    },
  }
}
