import com.sun.jdi.*;
import com.sun.jdi.connect.AttachingConnector;
import com.sun.jdi.event.EventSet;
import com.sun.jdi.request.*;
import java.util.List;
import java.util.Random;

/**
 * Attaches to a port, and again and again stops the program wherever it is, reads every frame, and
 * sets a breakpoint, a watch or a step there. Prints how many frames it has read.
 */
public class Pester {
    static final Random RANDOM = new Random(1);
    static int framesRead;

    static void readFrames(ThreadReference thread) throws Exception {
        for (StackFrame frame : thread.frames()) {
            framesRead++;
            ObjectReference receiver = frame.thisObject();
            if (receiver != null)
                receiver.referenceType();
            try {
                frame.getValues(frame.visibleVariables());
            } catch (AbsentInformationException expected) {
                continue;
            }
        }
    }

    static EventRequest requestNear(EventRequestManager requests, ThreadReference thread)
            throws Exception {
        Location top = thread.frame(0).location();
        List<Field> fields = top.declaringType().fields();
        int choice = RANDOM.nextInt(8);
        if (choice == 0 && !fields.isEmpty())
            return requests.createAccessWatchpointRequest(
                    fields.get(RANDOM.nextInt(fields.size())));
        if (choice < 4 && !top.method().isNative())
            return requests.createBreakpointRequest(top);
        return requests.createStepRequest(thread, StepRequest.STEP_LINE, 1 + RANDOM.nextInt(3));
    }

    static void pester(VirtualMachine vm) throws Exception {
        EventRequest request = null;
        vm.suspend();
        for (ThreadReference thread : vm.allThreads()) {
            readFrames(thread);
            if (thread.frameCount() > 0 && (request == null || RANDOM.nextBoolean()))
                request = requestNear(vm.eventRequestManager(), thread);
        }
        if (request != null) {
            request.addCountFilter(1);
            request.enable();
        }
        vm.resume();
        EventSet events = vm.eventQueue().remove(5);
        if (request != null)
            vm.eventRequestManager().deleteEventRequest(request);
        for (; events != null; events = vm.eventQueue().remove(5))
            events.resume();
    }

    public static void main(String[] arguments) throws Exception {
        AttachingConnector connector = Bootstrap.virtualMachineManager().attachingConnectors()
                .stream().filter(next -> next.transport().name().equals("dt_socket"))
                .findAny().orElseThrow();
        var options = connector.defaultArguments();
        options.get("hostname").setValue("127.0.0.1");
        options.get("port").setValue(arguments[0]);
        VirtualMachine vm = connector.attach(options);
        try {
            vm.eventQueue().remove().resume();
            for (int round = 0; round < 150; round++)
                pester(vm);
            vm.dispose();
        } catch (VMDisconnectedException ended) {
            // The program was quicker.
        }
        System.out.println(framesRead);
    }
}
