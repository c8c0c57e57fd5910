// Tells when the CPU is in a loop that leaves every register and all of RAM as they were. Until an
// interrupt comes or a peripheral changes, further iterations only use up time, and need not be run.
using System;
using System.Collections.Generic;
using System.Linq;
using Antmicro.Renode.Peripherals.CPU;
using Antmicro.Renode.Peripherals.Memory;

namespace Antmicro.Renode.Peripherals.Biastwin
{
    public class LoopSkipper
    {
        public LoopSkipper(TwinCpu cpu, IEnumerable<MappedMemory> rams)
        {
            this.cpu = cpu;
            this.rams = rams.ToArray();
            before = new byte[this.rams.Sum(ram => ram.Size)];
            after = new byte[before.Length];
        }

        // The instructions in one iteration of the loop that was last found.
        public int Period { get; private set; }

        // How many instructions to run before the next check.
        public int Batch { get; private set; } = MinBatch;

        public void Reset()
        {
            periods.Clear();
            (Batch, searchAt, searchGap) = (MinBatch, 0, MinGap);
        }

        // It runs an iteration or two to find out.
        public bool IsLooping(double now, double left)
        {
            var found = left > MinBatch && (periods.ContainsKey(cpu.PC) || Search(now)) && Repeats();
            Batch = found ? MinBatch : Math.Min(2 * Batch, MaxBatch);
            return found;
        }

        // Steps until the registers recur. Steps are slow, so each failure delays the next search.
        private bool Search(double now)
        {
            if(now < searchAt)
                return false;
            var start = Link.Registers(cpu);
            var visited = new List<ulong>();
            while(visited.Count < MaxLoop && cpu.Execute(1))
            {
                visited.Add(cpu.PC);
                if(cpu.PC.RawValue != start[15] || !Link.Registers(cpu).SequenceEqual(start))
                    continue;
                foreach(var address in visited)
                    periods[address] = visited.Count;
                searchGap = MinGap;
                return true;
            }
            searchAt = now + searchGap;
            searchGap = Math.Min(2 * searchGap, MaxGap);
            return false;
        }

        private bool Repeats()
        {
            ulong address = cpu.PC;
            Period = periods[address];
            var start = Snapshot(before);
            var uneventful = cpu.Execute(Period);
            if(uneventful && Snapshot(after).SequenceEqual(start) && before.AsSpan().SequenceEqual(after))
                return true;
            if(uneventful)
                periods.Remove(address);
            return false;
        }

        private double[] Snapshot(byte[] into)
        {
            var filled = 0;
            foreach(var ram in rams)
            {
                ram.ReadBytes(0, (int)ram.Size, into, filled);
                filled += (int)ram.Size;
            }
            var fpu = Enumerable.Range((int)CortexMRegisters.S0, cpu.Model.EndsWith("f") ? 32 : 0);
            return Link.Registers(cpu).Concat(fpu.Select(index => (double)cpu.GetRegister(index).RawValue)).ToArray();
        }

        private const int MaxLoop = 160, MinBatch = 400, MaxBatch = 51200;
        private const double MinGap = 4000, MaxGap = 2e6;

        private readonly TwinCpu cpu;
        private readonly MappedMemory[] rams;
        private readonly byte[] before, after;
        private readonly Dictionary<ulong, int> periods = new();
        private double searchAt, searchGap = MinGap;
    }
}
