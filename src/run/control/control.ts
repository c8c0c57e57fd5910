import type { Board } from '../../board/board.js';
import { Player } from '../../trace/player.js';
import { ControlClient } from './control-client.js';
import { Dispatcher, type DispatcherOptions } from './dispatcher.js';

/** One client of a twin. */
export interface Client {
  /**
   * Gives a line's one reply, without a line end. It never rejects. `onInBlock` is called first if
   * a `repeat` is still open after the line, which has then not been played.
   */
  send(text: string, onInBlock?: () => void): Promise<string>;
  /** Cancels the line that is being played, those that are queued, and any open block. */
  stop(): void;
  /** The client has disconnected. */
  close(): void;
}

/** What a control socket or a page is opened on. */
export interface Controllable {
  readonly board: Board;
  connect(): Client;
}

/** The remote control of a running board: lines of the .i2c format in, one reply each out. */
export class Control extends Dispatcher implements Controllable {
  private readonly player: Player;

  constructor(board: Board, options: DispatcherOptions) {
    super(board, options);
    this.player = new Player(board, options.remote?.master);
  }

  connect(): ControlClient {
    return new ControlClient(this, this.player);
  }
}
