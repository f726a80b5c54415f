import com.sun.jdi.*;
import com.sun.jdi.connect.ListeningConnector;
import com.sun.jdi.event.*;
import com.sun.jdi.request.*;
import java.util.ArrayList;
import java.util.List;

/**
 * Uses the JDK's debug interface for what jdb has no command for. It listens, and its arguments
 * are the command that runs Values, to which it adds the agent's option.
 */
public class Probe {
    static VirtualMachine vm;
    static EventRequestManager requests;

    /** Enables the request, and runs the program until that is hit. */
    static Event await(EventRequest request) throws InterruptedException {
        request.enable();
        vm.resume();
        for (;;) {
            for (Event event : vm.eventQueue().remove()) {
                if (event.request() == request) {
                    requests.deleteEventRequest(request);
                    return event;
                }
            }
        }
    }

    static void describe(ReferenceType type) throws Exception {
        for (Field field : type.fields())
            System.out.println(field + " " + field.isStatic() + " " + field.genericSignature());
        for (Method method : type.methods()) {
            System.out.println(method + " " + method.bytecodes().length
                    + method.allLineLocations());
            for (LocalVariable variable : method.variables())
                System.out.println("  " + variable + " " + variable.genericSignature());
        }
        System.out.println(type.isInitialized() + " " + type.classObject().reflectedType().name());
    }

    static void useValues(ClassType type, ThreadReference thread) throws Exception {
        StringReference odd = vm.mirrorOf("a\0\u00e9\ud83d\ude00");
        Method length = odd.referenceType().methodsByName("length").get(0);
        System.out.println(odd.value().chars().boxed().toList() + " "
                + odd.invokeMethod(thread, length, List.of(), ClassType.INVOKE_SINGLE_THREADED));
        ArrayReference array = ((ArrayType) type.fieldByName("weights").type()).newInstance(3);
        array.setValue(1, vm.mirrorOf(4.5));
        type.setValue(type.fieldByName("weights"), array);
        System.out.println(array.getValues() + " " + thread.suspendCount());
        InterfaceType list = (InterfaceType) vm.classesByName("java.util.List").get(0);
        Value empty = list.invokeMethod(thread,
                list.methodsByName("of", "()Ljava/util/List;").get(0), List.of(), 0);
        System.out.println(empty.type().name() + " " + list.genericSignature());
    }

    static void useFilters(ClassType type, ThreadReference thread) throws Exception {
        Method middle = type.methodsByName("middle").get(0);
        BreakpointRequest counted = requests.createBreakpointRequest(middle.location());
        counted.addCountFilter(700);
        await(counted);
        System.out.println(thread.frame(0).getArgumentValues());
        BreakpointRequest here = requests.createBreakpointRequest(middle.location());
        here.addInstanceFilter(thread.frame(0).thisObject());
        await(here);
        BreakpointRequest elsewhere = requests.createBreakpointRequest(middle.location());
        elsewhere.addInstanceFilter(thread);
        elsewhere.enable();
        MethodExitRequest exit = requests.createMethodExitRequest();
        exit.addClassFilter(type);
        exit.addCountFilter(2);
        System.out.println(((MethodExitEvent) await(exit)).returnValue());
        MethodEntryRequest entry = requests.createMethodEntryRequest();
        entry.addClassFilter("*.PrintStream");
        System.out.println(((MethodEntryEvent) await(entry)).method());
        ThreadDeathRequest death = requests.createThreadDeathRequest();
        death.addThreadFilter(thread);
        System.out.println(((ThreadDeathEvent) await(death)).thread().name());
    }

    public static void main(String[] arguments) throws Exception {
        ListeningConnector connector =
                Bootstrap.virtualMachineManager().listeningConnectors().get(0);
        var options = connector.defaultArguments();
        options.get("localAddress").setValue("127.0.0.1");
        String address = connector.startListening(options).replaceAll(".*:", "127.0.0.1:");
        List<String> command = new ArrayList<>(List.of(arguments));
        command.add(1, "-agentlib:jdwp=transport=dt_socket,address=" + address);
        Process program = new ProcessBuilder(command).redirectErrorStream(true).start();
        Runtime.getRuntime().addShutdownHook(new Thread(program::destroyForcibly));
        vm = connector.accept(options);
        requests = vm.eventRequestManager();
        ThreadReference thread =
                ((VMStartEvent) vm.eventQueue().remove().iterator().next()).thread();

        ClassPrepareRequest prepare = requests.createClassPrepareRequest();
        prepare.addSourceNameFilter("Values.j*");
        ClassType type = (ClassType) ((ClassPrepareEvent) await(prepare)).referenceType();
        await(requests.createBreakpointRequest(type.methodsByName("leaf").get(0).location()));
        describe(type);
        useValues(type, thread);
        useFilters(type, thread);
        await(requests.createVMDeathRequest());
        vm.exit(42);
        System.out.print(new String(program.getInputStream().readAllBytes()));
        System.out.println("exit status " + program.waitFor());
    }
}
