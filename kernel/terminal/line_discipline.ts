// What a terminal does with each key, before any program sees it. Linux's is `n_tty`.
//
//   key ── flow control? ── signal? ── erase? ──▶ the line being typed ── Enter ──▶ whole lines ──▶ read
//
// That is canonical mode. Without `ICANON` there is no editing, and a key can be read at once.

import { SIGINT, SIGQUIT, SIGTSTP } from "../../abi/signals.ts";
import type { Termios } from "../../abi/terminal_structs.ts";
import {
  ECHO,
  ECHOCTL,
  ECHOE,
  ECHOK,
  ECHOKE,
  ECHONL,
  ICANON,
  ICRNL,
  IEXTEN,
  IGNCR,
  INLCR,
  ISIG,
  ISTRIP,
  IUCLC,
  IXANY,
  IXON,
  NOFLSH,
} from "../../abi/termios.ts";
import type { UserBuffer } from "../../mm/user_buffer.ts";
import { TAB_WIDTH } from "./screen.ts";
import {
  BACKSPACE,
  continuesCharacter,
  isControl,
  NEWLINE,
  RETURN,
  SPACE,
  TAB,
} from "./settings.ts";

/** The most bytes in a line, not counting its end. Further keys are dropped. */
export const MAX_LINE = 4095;
const RUB_OUT = [BACKSPACE, SPACE, BACKSPACE];
const CARET = "^".charCodeAt(0);

/** What keys can do beside adding to the input. */
export interface KeyEffects {
  readonly settings: Termios;
  /** The cursor's column. */
  readonly column: number;
  echo(bytes: readonly number[]): void;
  signalForeground(signal: number): void;
  holdOutput(isHeld: boolean): void;
}

/** A terminal's input, from the keys to `read`. */
export class LineDiscipline {
  /** What can be read. A read stops at the end of a line, so an empty one is an end of file. */
  #lines: number[][] = [];
  /** The line that is being typed, and the column in which its echo began. */
  #line: number[] = [];
  #startColumn = 0;
  #nextIsLiteral = false;

  constructor(private readonly terminal: KeyEffects) {}

  get isReadable(): boolean {
    return this.#lines.length > 0;
  }

  /** How many bytes can be read. */
  get length(): number {
    return this.#lines.reduce((sum, { length }) => sum + length, 0);
  }

  /** Moves the first line to a reader, or as much of it as fits. Returns how many bytes. */
  read(buffer: UserBuffer): number {
    const [line] = this.#lines;
    const moved = buffer.fillFrom(Uint8Array.from(line));
    line.splice(0, moved);
    if (line.length === 0) this.#lines.shift();
    return moved;
  }

  /** Drops all that was typed and not read. */
  flush(): void {
    this.#lines = [];
    this.#line = [];
    this.#nextIsLiteral = false;
  }

  /** Makes all that was typed one line that can be read, as a change of `ICANON` does. */
  joinLines(): void {
    const all = [...this.#lines.flat(), ...this.#line];
    this.flush();
    if (all.length > 0) this.#lines.push(all);
  }

  /** Lets the line that is being typed be read as it is, if there is one. */
  finishLine(): void {
    if (this.#line.length > 0) this.#endLine();
  }

  /** Takes one key. */
  receive(typed: number): void {
    const { terminal } = this;
    const { settings } = terminal;
    const { iflag, lflag } = settings;
    let key = iflag & ISTRIP ? typed & 0x7f : typed;
    if (iflag & IUCLC && lflag & IEXTEN && /[A-Z]/.test(String.fromCharCode(key))) key ^= 0x20;
    // A setting of 0 is switched off, so NUL is never a special key.
    const isPlain = this.#nextIsLiteral || key === 0;
    this.#nextIsLiteral = false;

    if (!isPlain && iflag & IXON && (key === settings.start || key === settings.stop)) {
      return terminal.holdOutput(key !== settings.start);
    }
    const signal = isPlain ? undefined : signalOf(key, settings);
    if (iflag & IXON && (signal || iflag & IXANY)) terminal.holdOutput(false);
    if (signal) {
      if (!(lflag & NOFLSH)) this.flush();
      this.#echo(key);
      return terminal.signalForeground(signal);
    }
    if (isPlain) return this.#add(key);

    if (key === RETURN && iflag & IGNCR) return;
    const isEnter = key === RETURN && (iflag & ICRNL) !== 0;
    key = isEnter ? NEWLINE : key === NEWLINE && iflag & INLCR ? RETURN : key;
    if (lflag & ICANON) this.#edit(key);
    else this.#add(key, isEnter ? [NEWLINE] : undefined);
  }

  /** A key in canonical mode. */
  #edit(key: number): void {
    const { terminal } = this;
    const { lflag, erase, kill, werase, lnext, reprint, eof, eol, eol2 } = terminal.settings;
    const isExtension = (special: number): boolean => key === special && (lflag & IEXTEN) !== 0;
    if (key === erase) this.#eraseCharacter(!(lflag & ECHOE));
    else if (isExtension(werase)) this.#eraseWord();
    else if (key === kill) this.#eraseLine();
    else if (isExtension(lnext)) {
      this.#nextIsLiteral = true;
      if (lflag & ECHO && lflag & ECHOCTL) terminal.echo([CARET, BACKSPACE]);
    } else if (isExtension(reprint) && lflag & ECHO) {
      terminal.echo([...this.#shown(key), NEWLINE]);
      this.#startColumn = terminal.column;
      for (const byte of this.#line) this.#echo(byte);
    } else if (key === NEWLINE) {
      if (lflag & (ECHO | ECHONL)) terminal.echo([NEWLINE]);
      this.#endLine(key);
    } else if (key === eof) this.#endLine();
    else if (key === eol || isExtension(eol2)) {
      this.#echo(key);
      this.#endLine(key);
    } else this.#add(key);
  }

  #add(key: number, shown: readonly number[] = this.#shown(key)): void {
    const { settings: { lflag }, column } = this.terminal;
    if (this.#line.length === 0) this.#startColumn = column;
    if (lflag & ECHO) this.terminal.echo(shown);
    if (!(lflag & ICANON)) (this.#lines[0] ??= []).push(key);
    else if (this.#line.length < MAX_LINE) this.#line.push(key);
  }

  #endLine(...ending: number[]): void {
    this.#lines.push([...this.#line, ...ending]);
    this.#line = [];
  }

  /** Where the last character of the line starts. */
  #lastCharacter(): number {
    return this.#line.findLastIndex((byte) => !continuesCharacter(byte, this.terminal.settings));
  }

  /** Returns false if there is none. On paper, where nothing can be rubbed out, the erase key shows. */
  #eraseCharacter(isOnPaper: boolean = false): boolean {
    const { terminal } = this;
    const start = this.#lastCharacter();
    if (start < 0) return false;
    const [byte] = this.#line.splice(start);
    if (!(terminal.settings.lflag & ECHO)) return true;
    if (isOnPaper) this.#echo(terminal.settings.erase);
    else if (byte === TAB) terminal.echo(new Array(this.#tabWidth()).fill(BACKSPACE));
    else for (let left = this.#width(byte); left > 0; left--) terminal.echo(RUB_OUT);
    return true;
  }

  /** Erases the last word, and whatever follows it. */
  #eraseWord(): void {
    const endsInWord = (): boolean =>
      /[\w\xc0-\xff]/.test(String.fromCharCode(this.#line[this.#lastCharacter()]));
    while (!endsInWord() && this.#eraseCharacter());
    while (endsInWord() && this.#eraseCharacter());
  }

  #eraseLine(): void {
    const { lflag, kill } = this.terminal.settings;
    if (this.#line.length === 0) return;
    const rubsOut = ECHO | ECHOE | ECHOK | ECHOKE;
    if ((lflag & rubsOut) === rubsOut) {
      while (this.#eraseCharacter());
      return;
    }
    this.#line = [];
    this.#echo(kill);
    if (lflag & ECHO && lflag & ECHOK) this.terminal.echo([NEWLINE]);
  }

  /** How far a tab at the end of the line has moved the cursor. */
  #tabWidth(): number {
    const lastTab = this.#line.lastIndexOf(TAB);
    const column = this.#line.slice(lastTab + 1)
      .reduce((sum, byte) => sum + this.#width(byte), lastTab < 0 ? this.#startColumn : 0);
    return TAB_WIDTH - column % TAB_WIDTH;
  }

  /** The columns that the echo of a byte takes, if it is no tab. */
  #width(byte: number): number {
    const { settings } = this.terminal;
    if (isControl(byte)) return settings.lflag & ECHOCTL ? 2 : 0;
    return continuesCharacter(byte, settings) ? 0 : 1;
  }

  #echo(key: number): void {
    if (this.terminal.settings.lflag & ECHO) this.terminal.echo(this.#shown(key));
  }

  /** The echo of a key: Ctrl-C shows as `^C`. */
  #shown(key: number): number[] {
    const { lflag } = this.terminal.settings;
    return lflag & ECHOCTL && isControl(key) && key !== TAB ? [CARET, key ^ 0x40] : [key];
  }
}

function signalOf(key: number, { lflag, intr, quit, susp }: Termios): number | undefined {
  if (!(lflag & ISIG)) return undefined;
  return key === intr ? SIGINT : key === quit ? SIGQUIT : key === susp ? SIGTSTP : undefined;
}
