// Joins the GPIO ports and UARTs of a user's platform to the twin. Time is Renode's, in nanoseconds.
using System;
using System.Collections.Generic;
using System.Linq;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Bus;
using Antmicro.Renode.Peripherals.CPU;
using Antmicro.Renode.Peripherals.Memory;
using Antmicro.Renode.Peripherals.UART;
using Antmicro.Renode.Time;

namespace Antmicro.Renode.Peripherals.Biastwin
{
    public class TwinPins : IGPIOReceiver
    {
        public TwinPins(IMachine machine)
        {
            this.machine = machine;
            cpu = machine.SystemBus.GetCPUs().OfType<TranslationCPU>().First();
        }

        // Ports are numbered in the order of these calls. `pins` has a bit for each pin to report.
        public void Attach(IDoubleWordPeripheral port, ulong pins)
        {
            var first = ports.Count * PortSpan;
            ports.Add(port);
            for(var pin = 0; pin < 64; pin++)
            {
                if((pins >> pin & 1) != 0)
                    ((INumberedGPIOOutput)port).Connections[pin].Connect(this, first + pin);
            }
            machine.SystemBus.SetHookBeforePeripheralWrite<uint>(port, (value, offset) =>
            {
                Notify(Event.Write, first + offset, value);
                return value;
            });
            machine.SystemBus.SetHookAfterPeripheralRead<uint>(port, (value, offset) =>
            {
                // The twin gives the value, or -1 if it has just changed the port's inputs.
                var given = Notify(Event.Read, first + offset, value)?[2] ?? value;
                return given < 0 ? port.ReadDoubleWord(offset) : (uint)given;
            });
        }

        public void Serve()
        {
            foreach(var uart in machine.GetPeripheralsOfType<IUART>())
                uart.CharReceived += character => Notify(Event.Character, 0, character);
            if(cpu is CortexM)
                cpu.AddHookAtInterruptBegin(kind => Notify(Link.IsFault(kind) ? Event.Fault : null, kind, 0));
            // Otherwise an access has the time at which its run of instructions began.
            cpu.MaximumBlockSize = 1;
            var emulation = EmulationManager.Instance.CurrentEmulation;
            emulation.MasterTimeSource.AdvanceImmediately = machine.LocalTimeSource.AdvanceImmediately = true;
            for(;;)
            {
                var aborted = cpu.EmulationState == EmulationCPUState.Aborted;
                var until = Notify(Event.Wake, aborted ? 1 : 0, 0)[1];
                emulation.RunFor(TimeInterval.FromNanoseconds((ulong)Math.Max(1000, until - Now)));
            }
        }

        public void OnGPIO(int number, bool value) => Notify(Event.Pin, number, value ? 1 : 0);

        public void Reset() { }

        private double Now => machine.ElapsedVirtualTime.TimeElapsed.TotalNanoseconds - origin;

        // What the twin's own commands cause is not reported back to it.
        private double[] Notify(Event? kind, double address, double value)
        {
            lock(ports)
            {
                if(exchanging || kind == null)
                    return null;
                if(cpu.OnPossessedThread)
                    cpu.SyncTime();
                exchanging = true;
                var reply = Link.Exchange(cpu, HandleCommand, kind.Value, Now, address, 4, value);
                exchanging = false;
                return reply;
            }
        }

        private void HandleCommand(double[] message)
        {
            var (first, second) = ((ulong)message[1], (ulong)message[2]);
            switch((Command)message[0])
            {
            case Command.Input:
                ((IGPIOReceiver)ports[(int)first / PortSpan]).OnGPIO((int)first % PortSpan, second != 0);
                break;
            case Command.Erase:
                if(Now + origin > 0)
                    machine.Reset();
                foreach(var memory in machine.GetPeripheralsOfType<MappedMemory>())
                    memory.ZeroAll();
                origin += Now;
                break;
            case Command.Reset when cpu is CortexM core:
                Link.StartFrom(core, (uint)first);
                break;
            case Command.Reset:
                cpu.PC = second;
                break;
            }
        }

        private const int PortSpan = 0x100000;

        private readonly IMachine machine;
        private readonly TranslationCPU cpu;
        private readonly List<IDoubleWordPeripheral> ports = new();
        private double origin;
        private bool exchanging;
    }
}
