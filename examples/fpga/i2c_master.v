`timescale 1ns / 1ps

// Makes one transfer with a device that has a one-byte pointer. A NACK ends it with a STOP.
module i2c_master #(
    parameter CLOCK_HZ = 4_000_000,
    parameter SCL_HZ   = 100_000
) (
    input wire clk,
    input wire rst,

    // Hold these from `start` until `done`. With neither `write` nor `read`, it is an ACK poll.
    input wire       start,
    input wire       write,
    input wire       read,
    input wire [6:0] address,
    input wire [7:0] pointer,
    input wire [7:0] write_data,

    output reg       done,
    output reg       nacked,
    output reg [7:0] read_data,

    inout wire scl,
    inout wire sda
);
  localparam integer QUARTER = (CLOCK_HZ + 4 * SCL_HZ - 1) / (4 * SCL_HZ);
  localparam [3:0] IDLE = 0, START = 1, ADDRESS = 2, POINTER = 3, WRITE = 4;
  localparam [3:0] RESTART = 5, READ_ADDRESS = 6, READ = 7, STOP = 8;

  reg [3:0] state;
  reg [2:0] phase;
  reg [3:0] bit_index;
  reg [15:0] divider;
  reg scl_low, sda_low;
  reg [1:0] sda_in;

  assign scl = scl_low ? 1'b0 : 1'bz;
  assign sda = sda_low ? 1'b0 : 1'bz;

  wire is_condition = state == START || state == RESTART || state == STOP;

  // Eight bits and the ACK. A 1 releases SDA.
  reg [8:0] bits;
  reg [3:0] next;
  always @* begin
    case (state)
      START: {bits, next} = {9'h1ff, ADDRESS};
      ADDRESS: {bits, next} = {address, 2'b01, write || read ? POINTER : STOP};
      POINTER: {bits, next} = {pointer, 1'b1, write ? WRITE : RESTART};
      WRITE: {bits, next} = {write_data, 1'b1, STOP};
      RESTART: {bits, next} = {9'h1ff, READ_ADDRESS};
      READ_ADDRESS: {bits, next} = {address, 2'b11, READ};
      READ: {bits, next} = {9'h1ff, STOP};
      default: {bits, next} = {9'h000, IDLE};
    endcase
  end

  // A bit has four phases. A START or STOP has two more, in which SDA moves with SCL high.
  always @(posedge clk) begin
    sda_in <= {sda_in[0], sda};
    done   <= 0;
    if (rst) begin
      {state, scl_low, sda_low, nacked} <= {IDLE, 3'b000};
    end else if (state == IDLE) begin
      {phase, bit_index, divider} <= {3'd0, 4'd8, 16'd0};
      if (start) {state, nacked} <= {START, 1'b0};
    end else if (divider != 0) begin
      divider <= divider - 1;
    end else begin
      divider <= QUARTER[15:0] - 1;
      phase   <= phase + 1;
      case (phase)
        0: scl_low <= state != START;
        1: sda_low <= !bits[bit_index];
        2: scl_low <= 0;
        3:
        if (!is_condition) begin
          phase <= 0;
          bit_index <= bit_index == 0 ? 8 : bit_index - 1;
          if (bit_index != 0) begin
            if (state == READ) read_data <= {read_data[6:0], sda_in[1]};
          end else if (sda_in[1] && state != READ) {state, nacked} <= {STOP, 1'b1};
          else state <= next;
        end
        4: sda_low <= state != STOP;
        default: {state, phase, done} <= {next, 3'd0, state == STOP};
      endcase
    end
  end
endmodule
