/** Calls through classes, interfaces, defaults and bridges, with arguments of each width. */
public class Dispatch {
    interface Named {
        default String name() { return "named " + secret(); }

        private String secret() { return "secret"; }

        static String describe(Named named) { return named.name(); }
    }

    interface Left extends Named {
        @Override
        default String name() { return "left"; }
    }

    interface Right extends Named {}

    interface Demanding extends Named {
        @Override
        String name();

        @Override
        String toString();
    }

    static class Diamond implements Right, Left {}

    static class OnlyRight implements Right {}

    abstract static class Partial implements Demanding {
        String twice() { return name() + name(); }
    }

    static class Complete extends Partial {
        @Override
        public String name() { return "complete"; }

        @Override
        public String toString() { return "text"; }
    }

    static class Chooser extends OnlyRight implements Left {
        @Override
        public String name() { return Left.super.name() + " and " + super.name(); }
    }

    static class Level0 {
        Object made() { return 0; }

        private String own() { return "private 0"; }

        double mix(byte b, long j, float f, char c, double d, Object o, short s, boolean z, int i, long k) {
            return b + j + f + c + d + o.hashCode() + s + (z ? i : k);
        }
    }

    static class Level1 extends Level0 {
        @Override
        Integer made() { return 1; }

        String own() { return "package 1"; }
    }

    static class Level2 extends Level1 {}
    static class Level3 extends Level2 {}
    static class Level4 extends Level3 {}
    static class Level5 extends Level4 {}
    static class Level6 extends Level5 {}
    static class Level7 extends Level6 {}
    static class Level8 extends Level7 {}

    static class Level9 extends Level8 {
        @Override
        Integer made() { return super.made() + 8; }
    }

    public static void main(String[] args) {
        Named[] all = {new Diamond(), new OnlyRight(), new Complete(), new Chooser(), new Named() {}};
        for (Named named : all) {
            Show.all(Named.describe(named), named instanceof Left, named.equals(all[0]));
        }
        Demanding demanding = new Complete();
        Show.all(demanding.toString(), new Complete().twice(), new Diamond().name());
        for (Level0 level : new Level0[] {new Level0(), new Level1(), new Level7(), new Level8(), new Level9()}) {
            Show.all(level.made(), level.own(), level instanceof Level6, level instanceof Level8,
                level.mix((byte) -1, 1L << 40, 0.5f, '\uffff', 0.25, "a", (short) -2, false, 3, -9));
            Show.value(() -> ((Level9) level).own());
        }
    }
}
