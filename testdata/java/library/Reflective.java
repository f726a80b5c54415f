import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;

/** Inspects classes, calls and sets their members, makes proxies and serialises objects. */
public class Reflective {
    @Retention(RetentionPolicy.RUNTIME)
    @interface Tag {
        String[] value() default {"none"};
    }

    sealed interface Message extends Serializable permits Point {}

    @Tag({"a", "b"})
    record Point(@Tag int x, List<String> names) implements Message {}

    static class Counter<T extends Number> implements Serializable {
        private static final long LIMIT = 1L << 40;
        private long count;
        transient T last;

        protected long add(@Tag("amount") long amount, T last) throws IllegalStateException {
            if (amount > LIMIT) {
                throw new IllegalStateException("too much");
            }
            this.last = last;
            return count += amount;
        }

        @Override
        public String toString() {
            return count + " " + last;
        }
    }

    static List<String> sorted(Object[] members) {
        return members == null ? null : Arrays.stream(members).map(Object::toString).sorted().toList();
    }

    static void describe(Class<?> type) {
        Show.all(type, type.toGenericString(), type.getSimpleName(), type.getCanonicalName(), type.getModifiers(),
            type.getSuperclass(), type.getGenericInterfaces(), type.getEnclosingClass(), type.getEnclosingMethod(),
            type.getNestHost(), type.getComponentType(), type.getPackage(), type.getModule().getName(),
            type.getAnnotations(), type.getRecordComponents(), type.getPermittedSubclasses(),
            sorted(type.getDeclaredFields()), sorted(type.getDeclaredMethods()),
            sorted(type.getDeclaredConstructors()), sorted(type.getDeclaredClasses()));
    }

    static void members() throws Exception {
        Object counter = Counter.class.getDeclaredConstructor().newInstance();
        Method add = Counter.class.getDeclaredMethod("add", long.class, Number.class);
        Field count = Counter.class.getDeclaredField("count");
        count.setInt(counter, 5);
        for (int i = 0; i < 40; i++) {
            add.invoke(counter, i, 0.5);
        }
        Show.all(counter, count.get(counter), add.toGenericString(), add.getParameterAnnotations(),
            Counter.class.getDeclaredField("LIMIT").get(null), Tag.class.getMethod("value").getDefaultValue(),
            Point.class.getDeclaredConstructors()[0].getParameters());
        Method compare = Comparable.class.getMethod("compareTo", Object.class);
        Method abs = Math.class.getMethod("abs", int.class);
        Show.value(() -> compare.invoke("a", "c"));
        Show.value(() -> compare.invoke("a", 1));
        Show.value(() -> compare.invoke(counter, 1));
        Show.value(() -> abs.invoke(null, 'x'));
        Show.value(() -> abs.invoke(null, 1L));
        Show.value(() -> abs.invoke(null));
        Show.value(() -> Class.forName("no.such.Class"));
        Show.value(() -> Class.forName("java/lang/String"));
        Show.kind(() -> String.class.getDeclaredField("value").get(""));
        Show.all(String.class.getDeclaredField("value").trySetAccessible());
    }

    static void arrays() {
        Object longs = Array.newInstance(long.class, 2);
        Array.set(longs, 0, 'a');
        Array.setByte(longs, 1, (byte) -1);
        Show.all(longs, Array.getDouble(longs, 0), Array.get(longs, 1), Array.newInstance(String.class, 1, 2));
        Show.value(() -> Array.getInt(longs, 0));
        Show.value(() -> Array.get(longs, 2));
        Show.value(() -> Array.getLength("text"));
        Show.effect(() -> Array.set(new String[1], 0, 1));
    }

    static Object copy(Object object) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream out = new ObjectOutputStream(bytes)) {
            out.writeObject(object);
        }
        Show.all(Arrays.hashCode(bytes.toByteArray()));
        return new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject();
    }

    public static void main(String[] args) throws Exception {
        class Local {}
        for (Class<?> type : List.of(Point.class, Message.class, Counter.class, Tag.class, Local.class, int.class,
                Point[][].class, Runnable.class, new Object() {}.getClass())) {
            describe(type);
        }
        Show.effect(Reflective::members);
        Show.effect(Reflective::arrays);
        Object proxy = Proxy.newProxyInstance(Reflective.class.getClassLoader(),
            new Class<?>[] {IntUnaryOperator.class, Comparator.class},
            (self, method, arguments) -> method.getName().length() + (int) arguments[0]);
        Show.all(((IntUnaryOperator) proxy).applyAsInt(5), Proxy.isProxyClass(proxy.getClass()));
        int offset = args.length + 3;
        Show.value(() -> copy(new TreeMap<>(Map.of(1, new Counter<>(), 2, new Point(1, new ArrayList<>())))));
        Show.value(() -> ((IntUnaryOperator) copy((IntUnaryOperator & Serializable) x -> x + offset)).applyAsInt(1));
    }
}
