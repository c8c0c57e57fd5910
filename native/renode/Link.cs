// The Renode end of the link to the twin. src/adapters/renode/link.ts is the other end.
using System;
using System.Diagnostics;
using System.IO;
using Antmicro.Renode.Peripherals.CPU;
using Microsoft.Win32.SafeHandles;

namespace Antmicro.Renode.Peripherals.Biastwin
{
    public enum Event { Wake, Read, Write, Fault, Pin, Character }

    public enum Command { Go, Peek, Poke, Registers, Interrupt, Pend, Erase, Reset, SingleSteps, Input }

    // Two pipes, on descriptors 3 and 4. Each message is eight doubles, and the first says what it is.
    public static class Link
    {
        // Tells the twin of an event, and runs its commands until it says Go. Returns that last message.
        public static double[] Exchange(TranslationCPU cpu, Action<double[]> onCommand, Event kind, double time,
            double address = 0, double width = 0, double value = 0)
        {
            var core = cpu as CortexM;
            var mode = core == null ? 0 : core.XProgramStatusRegister & 0x1ff | (kind == Event.Wake ? Masks(core) : 0);
            Send(new double[] { (int)kind, time, address, width, value, cpu.PC.RawValue, core?.SP.RawValue ?? 0, mode });
            for(;;)
            {
                Buffer.BlockCopy(Receive(bytes), 0, message, 0, bytes.Length);
                var at = (ulong)message[1];
                switch((Command)message[0])
                {
                case Command.Go:
                    return message;
                case Command.Peek:
                    output.Write(cpu.Bus.ReadBytes(at, (int)message[2]));
                    break;
                case Command.Poke:
                    cpu.Bus.WriteBytes(Receive(new byte[(int)message[2]]), at);
                    break;
                case Command.Registers:
                    Send(Registers(cpu));
                    break;
                default:
                    onCommand(message);
                    break;
                }
            }
        }

        // R0 to R15, xPSR, CONTROL, PRIMASK, the stack pointer that is not in use, and VTOR.
        public static double[] Registers(TranslationCPU cpu)
        {
            var values = new double[21];
            if(!(cpu is CortexM core))
                return values;
            for(var index = 0; index < 16; index++)
                values[index] = core.GetRegister(index).RawValue;
            values[16] = core.XProgramStatusRegister;
            values[17] = core.Control.RawValue;
            values[18] = core.PRIMASK.RawValue;
            values[19] = core.OtherSP.RawValue;
            values[20] = core.VectorTableOffset;
            return values;
        }

        // The CPU's other kinds of exception are SVC, an interrupt, and the return from one.
        public static bool IsFault(ulong kind) => kind != 2 && kind != 5 && kind != 8;

        public static void StartFrom(CortexM core, uint vectorTable)
        {
            core.VectorTableOffset = vectorTable;
            core.SP = core.Bus.ReadDoubleWord(vectorTable);
            core.PC = core.Bus.ReadDoubleWord(vectorTable + 4);
        }

        // Renode exits when the twin's end of the pipe closes, for any reason.
        public static byte[] Receive(byte[] into)
        {
            for(int filled = 0, count; filled < into.Length; filled += count)
            {
                if((count = input.Read(into, filled, into.Length - filled)) == 0)
                    Process.GetCurrentProcess().Kill();
            }
            return into;
        }

        private static ulong Masks(CortexM core) =>
            (core.PRIMASK.RawValue & 1) << 9 | (core.GetRegister((int)CortexMRegisters.BasePri).RawValue != 0 ? 1ul << 10 : 0);

        private static void Send(double[] values)
        {
            var sent = new byte[8 * values.Length];
            Buffer.BlockCopy(values, 0, sent, 0, sent.Length);
            try
            {
                output.Write(sent, 0, sent.Length);
            }
            catch(IOException)
            {
                Process.GetCurrentProcess().Kill();
            }
        }

        private static Stream Open(int descriptor, FileAccess access, int buffered) =>
            new FileStream(new SafeFileHandle((IntPtr)descriptor, false), access, buffered);

        private static readonly Stream input = Open(3, FileAccess.Read, 4096);
        private static readonly Stream output = Open(4, FileAccess.Write, 0);
        private static readonly byte[] bytes = new byte[64];
        private static readonly double[] message = new double[8];
    }
}
