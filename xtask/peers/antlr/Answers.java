// Reports what real ANTLR does with grammars and texts, using its own interpreter.
//
// The arguments are folders. Each has a file `job`, whose lines are the start rule and then the grammar's files, the
// parser's first; and a file `texts`, whose lines are texts in hexadecimal UTF-8. This writes a file `answers` there,
// with a line for each text, or with the one line `refused` if ANTLR rejects the grammar.

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import org.antlr.v4.Tool;
import org.antlr.v4.runtime.*;
import org.antlr.v4.runtime.atn.*;
import org.antlr.v4.runtime.tree.ParseTree;
import org.antlr.v4.tool.ANTLRMessage;
import org.antlr.v4.tool.ANTLRToolListener;
import org.antlr.v4.tool.Grammar;

public class Answers {
    /** Thrown to stop the work on a text. Its message is the answer. */
    static class Answered extends RuntimeException {
        Answered(String answer) {
            super(answer, null, false, false);
        }
    }

    /** Stops at the first error of the lexer or the parser. */
    static class FirstError extends BaseErrorListener {
        @Override
        public void syntaxError(
                Recognizer<?, ?> source, Object token, int line, int column, String message, RecognitionException cause) {
            throw new Answered(token == null ? "lexer-error" : "rejected " + ((Token) token).getTokenIndex());
        }
    }

    static class SilentListener implements ANTLRToolListener {
        public void info(String message) {}

        public void error(ANTLRMessage message) {}

        public void warning(ANTLRMessage message) {}
    }

    public static void main(String[] folders) throws IOException {
        for (String name : folders) {
            Path folder = Path.of(name);
            Files.write(folder.resolve("answers"), answers(folder));
        }
    }

    static List<String> answers(Path folder) throws IOException {
        List<String> job = Files.readAllLines(folder.resolve("job"));
        // The tool writes a lexer's `.tokens` file to the folder, where the parser finds it.
        List<String> arguments = new ArrayList<>(List.of("-Xexact-output-dir", "-o", folder.toString()));
        arguments.addAll(List.of("-encoding", "UTF-8", "-no-listener", "-lib", folder.toString()));
        Tool tool = new Tool(arguments.toArray(new String[0]));
        tool.addListener(new SilentListener());
        Grammar parser = load(tool, job.get(1), false), lexer = null;
        for (String file : job.subList(2, job.size())) {
            if (Path.of(file).endsWith(parser.getOptionString("tokenVocab") + ".g4")) {
                lexer = load(tool, file, false);
                tool.process(lexer, true);
            }
        }
        parser = load(tool, job.get(1), true);
        if (tool.getNumErrors() > 0) {
            return List.of("refused");
        }
        LexerInterpreter lexerInterpreter = (lexer == null ? parser : lexer).createLexerInterpreter(null);
        ParserInterpreter parserInterpreter = interpreter(parser);
        for (Recognizer<?, ?> recognizer : List.of(lexerInterpreter, parserInterpreter)) {
            recognizer.removeErrorListeners();
            recognizer.addErrorListener(new FirstError());
        }
        List<String> answers = new ArrayList<>();
        for (String digits : Files.readAllLines(folder.resolve("texts"))) {
            String text = new String(HexFormat.of().parseHex(digits), StandardCharsets.UTF_8);
            try {
                answers.add(parse(parserInterpreter, parser.getRule(job.get(0)).index, tokenize(lexerInterpreter, text)));
            } catch (Answered answered) {
                answers.add(answered.getMessage());
            }
        }
        return answers;
    }

    /** Returns an interpreter that lets a token set match EOF, as a generated parser does. The stock one does not. */
    static ParserInterpreter interpreter(Grammar grammar) {
        ParserInterpreter plain = grammar.createParserInterpreter(null);
        return new ParserInterpreter("", plain.getVocabulary(), List.of(plain.getRuleNames()), plain.getATN(), null) {
            @Override
            public Token matchWildcard() {
                boolean takesEnd = getATNState().transition(0).getClass() == SetTransition.class;
                return takesEnd && _input.LA(1) == Token.EOF ? match(Token.EOF) : super.matchWildcard();
            }
        };
    }

    static Grammar load(Tool tool, String file, boolean isProcessed) {
        Grammar grammar = tool.createGrammar(tool.parseGrammar(file));
        grammar.fileName = file;
        if (isProcessed) {
            tool.process(grammar, false);
        }
        return grammar;
    }

    /** Returns the tokens that the parser sees. */
    static List<Token> tokenize(LexerInterpreter lexer, String text) {
        LexerATNSimulator earlier = lexer.getInterpreter();
        lexer.setInterpreter(new LexerATNSimulator(lexer, lexer.getATN(), earlier.decisionToDFA, null) {
            // On an empty match that changes nothing, ANTLR goes on for ever.
            int matchesLeft = 20 * text.length() + 20;

            @Override
            public int match(CharStream input, int mode) {
                if (matchesLeft-- == 0) {
                    throw new Answered("lexer-error");
                }
                return super.match(input, mode);
            }
        });
        lexer.setInputStream(CharStreams.fromString(text));
        List<Token> tokens = new ArrayList<>();
        try {
            Token token = lexer.nextToken();
            for (; token.getType() != Token.EOF; token = lexer.nextToken()) {
                if (token.getChannel() == Token.DEFAULT_CHANNEL) {
                    tokens.add(token);
                }
            }
            // Text that `more` has left unfinished becomes that of the end token.
            if (token.getStartIndex() <= token.getStopIndex()) {
                throw new Answered("lexer-error");
            }
            tokens.add(token);
        } catch (java.util.EmptyStackException noModeToLeave) {
            throw new Answered("lexer-error");
        }
        return tokens;
    }

    static String parse(ParserInterpreter parser, int start, List<Token> tokens) {
        CommonTokenStream stream = new CommonTokenStream(new ListTokenSource(tokens));
        ParserATNSimulator earlier = parser.getInterpreter();
        parser.setInterpreter(
                new ParserATNSimulator(parser, parser.getATN(), earlier.decisionToDFA, earlier.getSharedContextCache()) {
            // On a very ambiguous grammar, ANTLR's prediction takes exponential time.
            int stepsLeft = parser.getATN().states.size() * 300;

            @Override
            protected void closureCheckingStopState(ATNConfig config, ATNConfigSet configs, Set<ATNConfig> busy,
                    boolean collectsPredicates, boolean hasContext, int depth, boolean isAtEnd) {
                if (stepsLeft-- == 0) {
                    throw new Answered("no-verdict");
                }
                super.closureCheckingStopState(config, configs, busy, collectsPredicates, hasContext, depth, isAtEnd);
            }
        });
        parser.setInputStream(stream);
        ParseTree tree = parser.parse(start);
        return stream.LA(1) == Token.EOF ? "tree " + tree.toStringTree(parser) : "no-verdict";
    }
}
