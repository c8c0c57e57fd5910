// A Cortex-M whose time and peripherals are the twin's. Renode's own clock is never started:
// time is a count of instructions, which the twin turns into seconds by the clock tree.
using System;
using System.Collections.Generic;
using System.Linq;
using Antmicro.Renode.Core;
using Antmicro.Renode.Core.Extensions;
using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.CPU;
using Antmicro.Renode.Peripherals.IRQControllers;
using Antmicro.Renode.Peripherals.Memory;

namespace Antmicro.Renode.Peripherals.Biastwin
{
    public class TwinCpu : CortexM, ICPU
    {
        public TwinCpu(string cpuType, IMachine machine, NVIC nvic) : base(cpuType, machine, nvic)
        {
            this.nvic = nvic;
            onCommand = HandleCommand;
        }

        // The monitor's thread is always the CPU's.
        public new bool OnPossessedThread => true;

        public override void SyncTime() { }

        public void Serve()
        {
            memories = machine.GetPeripheralsOfType<MappedMemory>().ToArray();
            loops = new LoopSkipper(this, memories.Where(memory => memory.ResetByte == 0));
            defaultBlockSize = blockSize = MaximumBlockSize;
            AddHookAtInterruptBegin(kind =>
            {
                sideEffects++;
                if(Link.IsFault(kind))
                    Notify(Event.Fault, kind);
            });
            for(var state = State.Running; ; state = RunToWake())
            {
                Notify(Event.Wake, (int)state);
                readCache.Clear();
            }
        }

        // Runs up to `count` instructions. Returns whether that was all that happened.
        public bool Execute(double count)
        {
            var (start, before) = (cycles, sideEffects);
            if(MaximumBlockSize != blockSize)
                MaximumBlockSize = blockSize;
            result = ExecuteInstructions((ulong)Math.Min(count, wakeAt - cycles), out var executed);
            cycles += executed;
            return cycles - start == count && result == ExecutionResult.Ok && sideEffects == before;
        }

        public uint Read(ulong address, int width)
        {
            if(IsNvic(address))
                return nvic.ReadDoubleWord((long)address & 0xffc) >> 8 * (int)(address & 3);
            cycles += TlibGetExecutedInstructions();
            if(!readCache.TryGetValue(address, out var cached) || cycles >= cached.Until || cached.Width != width)
            {
                var reply = Notify(Event.Read, address, width);
                readCache[address] = cached = (Value: reply[2], Until: reply[3], Slope: reply[4], Since: cycles, Width: width);
            }
            if(cached.Slope != 0)
                sideEffects++;
            steadyUntil = Math.Min(steadyUntil, cached.Until);
            return (uint)(cached.Value + cached.Slope * (cycles - cached.Since));
        }

        public void Write(ulong address, int width, uint value)
        {
            var offset = (long)address & 0xfff;
            if(!IsNvic(address) || address == Aircr && (value & SystemResetRequest) != 0)
                Notify(Event.Write, address, width, value);
            else if(width == 1)
                nvic.WriteByteUsingDoubleWord(offset, (byte)value);
            else if(width == 2)
                nvic.WriteWordUsingDoubleWord(offset, (ushort)value);
            else
                nvic.WriteDoubleWord(offset, value);
        }

        private State RunToWake()
        {
            var state = State.Running;
            while(cycles < wakeAt)
            {
                var before = cycles;
                var quiet = Execute(loops.Batch);
                if(result == ExecutionResult.Aborted)
                    return State.Aborted;
                state = State.Running;
                if(result == ExecutionResult.WaitingForInterrupt && cycles == before)
                    (state, cycles) = (State.Asleep, wakeAt);
                steadyUntil = double.PositiveInfinity;
                if(!quiet || !loops.IsLooping(cycles, wakeAt - cycles))
                    continue;
                var left = Math.Min(wakeAt, steadyUntil) - cycles;
                cycles += Math.Max(0, left - left % loops.Period);
                if(steadyUntil < wakeAt)
                    continue;
                // Less than one iteration of the loop is left.
                if(cycles < wakeAt)
                    Execute(wakeAt - cycles);
                state = State.Looping;
            }
            return state;
        }

        // Go says: when to wake the twin, the value that was read, until when that holds, how much it
        // changes in a cycle, and whether earlier answers still hold.
        private double[] Notify(Event kind, double address, double width = 0, double value = 0)
        {
            sideEffects++;
            if(kind != Event.Wake)
                cycles += TlibGetExecutedInstructions();
            var reply = Link.Exchange(this, onCommand, kind, cycles, address, width, value);
            if(kind != Event.Wake && (reply[1] < wakeAt || blockSize != MaximumBlockSize))
                RequestReturn();
            wakeAt = reply[1];
            if(reply[5] == 0)
                readCache.Clear();
            return reply;
        }

        private void HandleCommand(double[] message)
        {
            switch((Command)message[0])
            {
            case Command.Interrupt:
                nvic.OnGPIO((int)message[1], message[2] != 0);
                break;
            case Command.Pend:
                nvic.SetPendingIRQ((int)message[1]);
                break;
            case Command.SingleSteps:
                blockSize = 1;
                break;
            case Command.Erase:
                foreach(var memory in memories)
                    memory.ZeroAll();
                break;
            case Command.Reset:
                Reset();
                nvic.Reset();
                loops.Reset();
                MaximumBlockSize = blockSize = defaultBlockSize;
                Link.StartFrom(this, (uint)message[1]);
                started = true;
                cycles = 0;
                break;
            }
        }

        // SysTick is the twin's, since its clock is.
        private bool IsNvic(ulong address)
        {
            var isNvic = address >> 12 == 0xe000e && address >> 4 != 0xe000e01;
            if(isNvic)
                sideEffects++;
            return isNvic;
        }

        private enum State { Running, Asleep, Looping, Aborted }

        private const ulong Aircr = 0xe000ed0c;
        private const uint SystemResetRequest = 4;

        private readonly NVIC nvic;
        private readonly Action<double[]> onCommand;
        private readonly Dictionary<ulong, (double Value, double Until, double Slope, double Since, int Width)> readCache = new();
        private MappedMemory[] memories;
        private LoopSkipper loops;
        private ExecutionResult result;
        private double cycles, wakeAt, steadyUntil;
        private int blockSize, defaultBlockSize;
        private long sideEffects;
    }

    // A range of addresses that the twin answers for.
    public class TwinWindow : IBytePeripheral, IWordPeripheral, IDoubleWordPeripheral
    {
        public TwinWindow(TwinCpu cpu, ulong start) => (this.cpu, this.start) = (cpu, start);

        public byte ReadByte(long offset) => (byte)cpu.Read(start + (ulong)offset, 1);
        public ushort ReadWord(long offset) => (ushort)cpu.Read(start + (ulong)offset, 2);
        public uint ReadDoubleWord(long offset) => cpu.Read(start + (ulong)offset, 4);
        public void WriteByte(long offset, byte value) => cpu.Write(start + (ulong)offset, 1, value);
        public void WriteWord(long offset, ushort value) => cpu.Write(start + (ulong)offset, 2, value);
        public void WriteDoubleWord(long offset, uint value) => cpu.Write(start + (ulong)offset, 4, value);
        public void Reset() { }

        private readonly TwinCpu cpu;
        private readonly ulong start;
    }
}
