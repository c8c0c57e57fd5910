/** The line `transfer`: messages in i2ctransfer's syntax, played as a driver plays them. */
import type { Board } from '../../board/board.js';
import { NackError, transferError } from '../../board/controller.js';
import type { Request } from '../../i2c/transfer.js';
import { parseTransfer } from '../../trace/i2ctransfer.js';
import type { RemoteBus } from './remote-bus.js';
import { jsonReply } from './replies.js';

export function transferOf(text: string): Request[] | undefined {
  const messages = /^\s*transfer\b([^#]*)/i.exec(text)?.[1];
  return messages === undefined ? undefined : parseTransfer([messages]);
}

/** A NACK is a result here, not a failure: the rules check what the client does about it. */
export function playTransfer(board: Board, requests: Request[], remote?: RemoteBus): string {
  const result = (remote ?? board).transfer(requests);
  if (result.status === 'ok') return jsonReply({ status: 'ok', reads: result.reads });
  if (result.status === 'bad-length')
    return jsonReply({
      status: result.status,
      message: 'The first byte is not a valid block length.',
    });
  const error = transferError(board, result);
  const { message } = error;
  if (!(error instanceof NackError)) return jsonReply({ status: result.status, message });
  const { address, index, byte, reason } = error;
  return jsonReply({ status: result.status, message, address, index, byte, reason });
}
