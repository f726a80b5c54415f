import java.lang.invoke.LambdaMetafactory;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.List;
import java.util.function.IntUnaryOperator;

/** Goes through VarHandles and method handles. */
public class Handles {
    static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();
    static double level;
    final int fixed = Integer.parseInt("3");
    volatile long count;
    String name;

    static int twice(int x) {
        return 2 * x;
    }

    static void variables() throws Throwable {
        Handles object = new Handles();
        VarHandle count = LOOKUP.findVarHandle(Handles.class, "count", long.class);
        VarHandle name = LOOKUP.findVarHandle(Handles.class, "name", String.class);
        VarHandle level = LOOKUP.findStaticVarHandle(Handles.class, "level", double.class);
        VarHandle element = MethodHandles.arrayElementVarHandle(short[].class);
        VarHandle view = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
        short[] shorts = {1, 2};
        count.setRelease(object, 5);
        level.getAndAdd(1.5f);
        Show.all(count.compareAndSet(object, 5L, Long.valueOf(6)), (long) count.getAndAdd(object, 1L),
            count.get(object),
            (String) name.compareAndExchange(object, null, "set"), object.name, level.getVolatile(),
            element.getAndBitwiseOr(shorts, 1, (short) 4), shorts, (int) view.get(new byte[] {0, 1, 2, 3, 4}, 1));
        Show.kind(() -> (int) count.get(object));
        Show.kind(() -> count.get("other"));
        Show.kind(() -> count.get());
        Show.kind(() -> name.getAndSet(object, (Object) 7));
        Show.kind(() -> element.get(shorts, 2));
        Show.kind(() -> LOOKUP.findVarHandle(Handles.class, "fixed", int.class).getAndSet(object, 1));
        Show.kind(() -> LOOKUP.findVarHandle(Handles.class, "absent", int.class));
    }

    static void methods() throws Throwable {
        MethodType unary = MethodType.methodType(int.class, int.class);
        MethodHandle twice = LOOKUP.findStatic(Handles.class, "twice", unary);
        MethodHandle size = LOOKUP.findVirtual(List.class, "size", MethodType.methodType(int.class));
        MethodHandle make = LOOKUP.findConstructor(StringBuilder.class, MethodType.methodType(void.class,
            String.class));
        MutableCallSite site = new MutableCallSite(twice);
        site.setTarget(MethodHandles.filterReturnValue(twice, twice));
        Show.all((int) twice.invokeExact(4), size.invoke(List.of(1, 2)), make.invokeWithArguments("made"),
            site.dynamicInvoker().invoke(1), LOOKUP.findGetter(Handles.class, "fixed", int.class).invoke(new Handles()),
            LOOKUP.unreflect(Object.class.getMethod("toString")).bindTo(12).invoke());
        Show.value(() -> (long) twice.invokeExact(4));
        Show.kind(() -> LOOKUP.findStatic(Handles.class, "absent", unary));
        Show.all(((IntUnaryOperator) LambdaMetafactory.metafactory(LOOKUP, "applyAsInt",
            MethodType.methodType(IntUnaryOperator.class), unary, twice, unary).getTarget().invoke()).applyAsInt(21));
    }

    public static void main(String[] args) {
        Show.effect(Handles::variables);
        Show.effect(Handles::methods);
    }
}
